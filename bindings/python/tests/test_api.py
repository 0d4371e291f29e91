"""Each part of the package does what its C counterpart does. test_coverage.py runs these too."""
import copy
import json
import math
import os
import pickle
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import csrd


def compare_with_the_command(tmp_path, precision):
    fluid = csrd.Fluid(csrd.Model(theta=0.7), box=6, seed=3, precision=precision)
    assert fluid.precision == precision
    csrd.Wall.pair(fluid, "z")
    csrd.Force(fluid, (0.1, 0, 0))
    csrd.Thermostat(fluid)
    fluid.run(20)
    words = "run --theta 0.7 --box 6 --seed 3 --channel z --force 0.1 --steps 20 --json --out"
    printed = subprocess.run([os.environ["CSRD_COMMAND"], *words.split(), tmp_path,
                              "--precision", precision], check=True, capture_output=True).stdout
    assert fluid.hash == int(json.loads(printed)["state_hash"], 16)
    assert csrd.Fluid.load(tmp_path / "checkpoint.csrd").hash == fluid.hash
    assert json.loads((tmp_path / "profile.json").read_text())["version"] == csrd.version()


def test_python_gives_the_commands_hash(tmp_path):
    for precision in ("double", "single"):
        compare_with_the_command(tmp_path / precision, precision)


def test_the_theory_is_the_commands(tmp_path):
    model = csrd.Model(theta=0.7)
    words = "theory --theta 0.7 --box 8 --json".split()
    printed = json.loads(subprocess.check_output([os.environ["CSRD_COMMAND"], *words]))
    theory = pickle.loads(pickle.dumps(model.theory(box=8)))
    assert theory.diffusion_odd == printed["diffusion_odd"] == theory.diffusion_tensor[0, 1]
    found = model.replace(theta=model.find_theta("viscosity-plane", 0.3)).theory()
    assert found.viscosity_plane_odd / found.viscosity_plane_even == pytest.approx(0.3)
    wished = csrd.Model(dim=2, kT=2).find_fluid(-1, 20, angular_momentum=True, correlations=False)
    found = wished.theory(correlations=False)
    assert (wished.collision, wished.kT) == ("srd-strain", 2)
    assert (found.viscosity_odd / found.viscosity_even,
            found.schmidt) == pytest.approx((-1, 20), rel=0.002)
    with pytest.raises(csrd.RangeError, match="only about"):
        model.find_fluid(50, correlations=False)
    with pytest.warns(csrd.DoubtfulResult, match="few_particles"):
        csrd.Model(dim=2, per_cell=2).find_fluid(0.1, box=4)
    largest, theta = model.largest_ratio("kappa")
    found = model.replace(theta=theta).theory()
    assert found.kappa_odd / found.kappa_even == pytest.approx(largest)
    assert theory.mobility(2, 16)[1, 0] > 0
    assert theory.mobility(2)[0, 0] > theory.mobility(2, 16)[0, 0]
    assert "diffusion_odd" in repr(theory) and "<td>" in theory._repr_html_()
    assert "θ = 0.7" in str(model)


def test_particles_are_read_and_written(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2, mass=2), (4, 3), origin=(-1, 2), threads=2)
    assert (fluid.box, fluid.periodic, fluid.threads, fluid.rank) == ((4, 3), (True, True), 2, 0)
    assert_array_equal(fluid.local_box, [[-1, 2, 0], [3, 5, 0]])
    fluid.replace([[0, 3], [2.5, 4]], [[1, 0], [10, 0]])
    fluid.species = [3, 200]
    fluid.write([0], velocities=[[0, -2]])
    assert fluid.totals.energy == pytest.approx(104)
    assert fluid.tracked_since is None
    fluid.track_images()
    assert fluid.tracked_since == 0
    fluid.stream(0.1)
    assert_allclose(fluid.positions, [[0, 2.8, 0], [-0.5, 4, 0]])
    assert_allclose(fluid.unwrapped([1]), [[3.5, 4, 0]])
    assert_array_equal(fluid.images(), [[0, 0, 0], [1, 0, 0]])
    local = fluid.read_local()
    assert_array_equal(local.species, fluid.read(local.ids)[2])
    fluid.collide()
    fluid.step_number, fluid.seed = 7, 2**64 - 1
    fluid.set_angles(theta=-1)
    fluid.step()
    assert (fluid.step_number, fluid.seed, fluid.model.theta) == (8, 2**64 - 1, -1)
    fluid.agree()
    with pytest.raises(csrd.StateError, match="no luck"):
        fluid.agree("no luck")
    assert "baseline" in csrd.available_kernels()


def crowded_fluid():
    fluid = csrd.Fluid(box=(8, 10, 4))
    csrd.Wall(fluid, "z", "low", kT=1.5, fractions={2: 1})
    csrd.Obstacle(fluid, lambda x, y, z: np.hypot(x - 2, y - 2) - 1.2, slip=True)
    csrd.Bodies(fluid, csrd.Body(1, (5, 5, 2), "free", conversion=csrd.Conversion(0, 3)))
    csrd.SiteBodies(fluid, csrd.rod(fluid.model, 3, 0.5), csrd.SiteBody(9, (4, 8, 2)))
    csrd.Reactions(fluid, csrd.Reaction([0], [1], 0.5))
    csrd.Thermostat(fluid, 0.5, region=csrd.Region(high=(3, math.inf, math.inf)))
    csrd.Reservoir(fluid, [0.5, 0.5], region=csrd.Region(low=(7, 0, 0)))
    csrd.Force(fluid, amplitude=(0.1, 0, 0), waves=(0, 1, 0))
    csrd.Chirality(fluid, -1)
    csrd.Measurement(fluid, "y", species=1)
    return fluid


def test_a_copy_has_its_attachments_and_goes_on_alike(tmp_path):
    fluid = crowded_fluid()
    fluid.note = b"mine\0too"
    fluid.run(9)
    fluid.save(tmp_path / "it's é")
    twin, wall = pickle.loads(pickle.dumps((fluid, fluid.attachments(csrd.Wall)[0])))
    copies = [twin, copy.deepcopy(fluid), csrd.Fluid.load(tmp_path / "it's é", threads=3)]
    for each in fluid, *copies:
        each.run(3)
    assert {each.to_bytes() for each in copies} == {fluid.to_bytes()}
    assert wall.fluid is twin and wall.kT == 1.5 and twin.note == b"mine\0too"
    assert [handle.kind for handle in sorted(twin._handles, key=str)] == \
        [handle.kind for handle in sorted(fluid._handles, key=str)]
    fluid.close()


def test_options_are_attributes(tmp_path):
    fluid = crowded_fluid()
    changes = {csrd.Wall: ("velocity", [0.5, 0, 0]), csrd.Obstacle: ("kT", 2),
               csrd.Thermostat: ("kT", 3), csrd.Reservoir: ("fractions", np.eye(256)[5]),
               csrd.Force: ("phase", 0.25), csrd.Chirality: ("theta", 0.5)}
    for kind, (name, value) in changes.items():
        attachment, = fluid.attachments(kind)
        setattr(attachment, name, value)
        assert_array_equal(getattr(attachment, name), value)
        assert name in repr(attachment)
    assert fluid.attachments(csrd.Thermostat)[0].region.high[0] == 3


def test_surfaces_take_what_the_fluid_loses(tmp_path):
    fluid = csrd.Fluid(box=(8, 12, 3))
    surfaces = [*csrd.Wall.pair(fluid, "z"),
                csrd.Obstacle.channel(fluid, "constriction", width=9, throat=5)]
    assert_allclose(surfaces[2].distances([[4, 6, 1]]), 2.5, atol=0.07)
    fluid.run(2)
    before = fluid.totals.momentum
    for each in surfaces:
        each.reset()
    fluid.run(5)
    assert_allclose(sum(each.uptake.momentum for each in surfaces), before - fluid.totals.momentum)


def test_tables_are_indexed_by_x_then_y_then_z(tmp_path):
    fluid = csrd.Fluid(box=(6, 4, 2), empty=True)
    field = np.zeros((6, 4, 2, 3))
    field[4, 1, 0] = [0, 0, 2]
    force, chirality = csrd.Force(fluid, field=field), csrd.Chirality(fluid, table=field[..., 2])
    force.uniform = (0, 0, 0)
    assert_array_equal(force.field, field)
    assert_array_equal(chirality.table, field[..., 2])
    fluid.replace([[4.5, 1.5, 0.5]], [[0, 0, 0]])
    fluid.stream(0.1)
    with csrd.Grid(fluid) as grid:
        assert grid.locate((4.5, 1.5, 0.5)) == (4, 1, 0) and not grid.shift.any()
        assert_allclose(grid.read().velocity, 0.1 * field)
        grid.write_vtk(tmp_path / "now.vti", {"speed": 2, "who": "é"})
    mask = np.zeros((6, 4, 2), bool)
    mask[:2] = True
    assert_allclose(csrd.Obstacle(fluid, mask).distances([[2, 1, 1], [3, 3, 0]]), [0, 1], atol=1e-6)


def test_bodies_are_a_list_with_arrays(tmp_path):
    fluid = csrd.Fluid(box=8)
    bodies = csrd.Bodies(fluid, *[csrd.Body(1, motion="free")] * 5, scatter=True)
    assert fluid.particle_count == pytest.approx(5120 - bodies.masses.sum(), abs=3)
    bodies.add(csrd.Body(0.5, (9, 1, 1)), keep_density=False)
    del bodies[0]
    assert len(bodies) == 5 and bodies[-1].radius == 0.5 and bodies[0].motion == "free"
    bodies.set(1, velocity=(0.5, 0, 0))
    start = bodies.velocities
    fluid.run(4)
    had = bodies.impulses
    assert_allclose((bodies.masses[:, None] * (bodies.velocities - start))[:4],
                    (had.momentum + had.contact_momentum)[:4], atol=1e-9)
    bodies.reset_impulses()
    bodies.spins = np.ones((5, 3))
    assert not bodies.impulses.momentum.any() and all(body.spin[2] == 1 for body in bodies)


def test_bodies_of_sites_turn_their_shape(tmp_path):
    fluid = csrd.Fluid(box=8)
    for sites in csrd.spheroid(fluid.model, 2, 1), csrd.helix(fluid.model, 1, 2, 1.5):
        with csrd.SiteBodies(fluid, sites, csrd.SiteBody(50, (1, 2, 3))) as bodies:
            bodies.orientations = [[1, 0, 0, 1]]
            assert_array_equal(bodies.shape, sites)
            assert_allclose(bodies.sites[0], sites[:, [1, 0, 2]] * [-1, 1, 1] + [1, 2, 3],
                            atol=1e-12)
            fluid.step()
            assert_allclose(bodies.impulses.momentum, 50 * bodies.velocities)
            bodies.reset_impulses()


def test_solutes_are_changed_in_place(tmp_path):
    for order in "CF":
        lend_solutes(order)


def lend_solutes(order):
    fluid = csrd.Fluid(box=4)
    state = np.array([[1, 1, 0.05, 0, 0, -1], [2, 2, 2, 1, 0, 0]], float, order=order)
    masses = np.array([2.0, 9, 5])[::2]
    solutes = csrd.Solutes(state[:, :3], state[:, 3:], masses)
    fluid.step(solutes)
    assert_allclose(fluid.totals.momentum + masses @ state[:, 3:], [5, 0, -2], atol=1e-9)
    csrd.Wall(fluid, "z", "low", slip=True)
    state[0] = [1, 1, 0.05, 0, 0, -1]
    fluid.stream(0.1, solutes)
    assert_allclose(state[0], [1, 1, 0.05, 0, 0, 1])
    state[0] = [1, 1, -0.05, 0, 0, -1]
    fluid.bounce(solutes, 0.1)
    assert_allclose(state[0], [1, 1, 0.05, 0, 0, 1])
    fluid.collide(solutes)


def test_a_probe_pushes_its_neighbours(tmp_path):
    fluid = csrd.Fluid(box=5)
    probe = csrd.Probe(fluid)
    near = probe.find((2, 2, 2), 1)
    assert_allclose(near.offset + 2, fluid.positions[near.id])
    probe.apply(near.offset, species=7)
    assert_allclose(fluid.velocities[near.id], near.velocity + near.offset)
    assert np.count_nonzero(fluid.species) == len(near.id) > 0
    assert len(probe.find((2, 2, 2), 0).id) == 0


def test_reactions_count_their_events(tmp_path):
    fluid = csrd.Fluid(box=4)
    reactions = csrd.Reactions(fluid, csrd.Reaction([0], [1], 0), csrd.Reaction([2, 3], [4, 5], 1))
    reactions[0] = csrd.Reaction([0], [1], 2)
    fluid.run(3)
    assert reactions[1] == csrd.Reaction([2, 3], [4, 5], 1)
    assert_array_equal(reactions.events, [fluid.species.sum(), 0])


def test_a_sheared_profile_is_linear_within_its_errors(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), (12, 6))
    shear = csrd.Shear(fluid, 0.05)
    csrd.Thermostat(fluid)
    shear.rate = 0.1
    profile = csrd.Measurement(fluid, "y", stress=True)
    fluid.run(101)
    assert shear.offset == pytest.approx(0.6 * 10.1)
    profile.reset()
    fluid.run(4000)
    found = profile.read()
    assert np.all(abs(found.velocity.value[:, 0] - 0.1 * (found.centre[:, 1] - 3))
                  < 4 * found.velocity.error[:, 0])
    assert profile.samples == 4000 and found.stress_collisional.value.shape == (6, 3, 3)
    assert not hasattr(found, "species_flux")
    profile.write_csv(tmp_path / "profile.csv")
    profile.write_vtk(tmp_path / "profile.vti")
    table = np.genfromtxt(tmp_path / "profile.csv", delimiter=",", names=True)
    assert_array_equal(table["density"], found.density.value)
    assert copy.copy(fluid).attachments(csrd.Shear)[0].rate == 0.1


def test_a_sheared_profile_has_its_theory_and_a_gsd_file(tmp_path):
    fluid = csrd.Fluid(box=4)
    csrd.Shear(fluid, 0.1)
    assert_allclose(csrd.Measurement(fluid, "y").predicted_flow()[:, 0], [-0.15, -0.05, 0.05, 0.15])
    with csrd.Trajectory(fluid, tmp_path / "run.gsd") as trajectory:
        fluid.run(1, trajectory)
    assert (tmp_path / "run.gsd").stat().st_size > 2 * 12 * fluid.particle_count


def test_a_remade_body_is_as_dense_as_the_solvent(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), 8)
    for keep_density in True, True, False:
        with csrd.Bodies(fluid, csrd.Body(3, motion="free"), keep_density=keep_density) as bodies:
            assert fluid.model.per_cell == pytest.approx(10, abs=1 / 35)
            assert bodies.masses[0] == pytest.approx(fluid.model.per_cell * 9 * np.pi)


def test_a_load_comes_with_its_doubts(tmp_path):
    fluid = csrd.Fluid(box=4)
    load = csrd.Load(csrd.Bodies(fluid, csrd.Body(1, spin=(0.5, 0, 0))))
    fluid.run(400, load)
    assert load.force().too_fast and load.torque().is_doubtful


def test_experiments_come_with_their_theory(tmp_path):
    model = csrd.Model(dt=1)
    theory = model.theory(correlations=False)
    with pytest.warns(csrd.DoubtfulResult, match="too_short"):
        found = csrd.measure("green-kubo", model, 4, steps=100, theory=theory)
    assert found.diffusion_odd.theory == theory.diffusion_odd and "viscosity_odd" not in repr(found)
    pipe = csrd.pipe("heat", model, (6, 4, 2), steps=100)
    best = csrd.Fluid(model, (6, 4, 2)).theory()
    solution = csrd.Continuum(width=6, height=4, even_across=best.kappa_even, top=pipe.top,
                              even_up=best.kappa_even, odd=best.kappa_odd, bottom=pipe.bottom)
    assert_allclose(solution(pipe.across, pipe.up), pipe.continuum)
    assert_allclose(solution.cells(6, 4), pipe.continuum)


def test_statistics_take_arrays(tmp_path):
    steps = np.random.default_rng(1).normal(size=(400, 50, 3))
    found = csrd.mean(steps[:, :2])
    assert_allclose(found.value, steps[:, :2].mean(axis=0))
    assert found.error.mean() == pytest.approx(400**-0.5, rel=0.2)
    even = csrd.diffusion_tensor(steps.cumsum(axis=0), 0 * steps, 0.25, 1).even
    assert np.all(abs(even.value - 2 * np.eye(3)) < 4 * even.error)
    assert repr(csrd.Estimate(1.23456, 0.0123)) == "1.235 ± 0.012"
    assert repr(csrd.Estimate(np.array([-1.5e-21]), np.array([2e-23]))) == "[(-1.500 ± 0.020)e-21]"


def test_tables_and_trajectories_are_written(tmp_path):
    fluid = crowded_fluid()
    csrd.write_table(tmp_path / "t.csv", {"a,b": [1, 2], "c": [3, 4]}, fluid, {"speed": 0.5})
    assert (tmp_path / "t.csv").read_text() == '"a,b",c\n1,3\n2,4\n'
    assert json.loads((tmp_path / "t.json").read_text())["speed"] == 0.5
    if not csrd.HAS_H5MD:
        return
    import h5py
    with pytest.warns(UserWarning, match="missing"):
        trajectory = csrd.Trajectory(fluid, tmp_path / "t.h5md", 2, ids=[5, 1], mode="recover")
    with trajectory:
        fluid.run(4, trajectory)
        trajectory.sync()
    csrd.Trajectory(csrd.Fluid(box=2), tmp_path / "plain.h5md", units=("nm", "ps")).write()
    with h5py.File(tmp_path / "t.h5md") as file:
        assert_array_equal(file["particles/trajectory/position/value"][2], fluid.positions[[5, 1]])
        assert_array_equal(file["particles/site_bodies_0/position/step"], [0, 2, 4])
        assert_array_equal(file["particles/bodies/spin/value"][2],
                           fluid.attachments(csrd.Bodies)[0].spins)


def test_permeability(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dt=0.2), (4, 4, 6))
    csrd.Obstacle(fluid, (np.arange(6) >= 3).reshape(1, 1, 6))
    with pytest.warns(csrd.DoubtfulResult) as caught:
        k = csrd.permeability(fluid, tolerance=0.05)
    cells, path = (str(each.message) for each in caught)
    assert k.throat[0] == pytest.approx(3, abs=0.5)
    assert "coarse_cells" in cells and f"only {k.throat[0]:.2g} wide" in cells
    assert k.magnification <= float(cells.split("at least ")[1].split()[0]) < k.magnification + 0.1
    assert "long_free_path" in path and f"dt to under {k.throat[0] / 30:.3g}" in path
    assert k.porosity == pytest.approx(0.5, abs=2e-3) and k.steps == fluid.step_number
    assert_allclose(k.tensor.value, k.even.value + k.odd.value)
    assert k.odd.value[0, 1] * fluid.theory().viscosity_odd < 0  # as the viscosity's inverse
    assert abs(k.odd.value[0, 1]) > 4 * k.odd.error[0, 1] and not k.tensor.value[2].any()
    assert "xy" in set(csrd.dataframe(k).component)
    assert not fluid.attachments(csrd.Force) and not fluid.attachments(csrd.Thermostat)

    with pytest.warns(csrd.DoubtfulResult) as caught:
        k = csrd.permeability(fluid, tolerance=1e-3, most_steps=5000)
    assert "raise most_steps" in str(caught[0].message) and k.odd.doubts == ["too short a run"]
    with csrd.Force(fluid, (0.01, 0, 0)), pytest.raises(csrd.StateError, match="has a force"):
        csrd.permeability(fluid)
