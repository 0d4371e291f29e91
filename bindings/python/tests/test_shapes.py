"""Bodies that are not round, their rheology, and forces that depend on velocity."""
import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import csrd
from csrd._gsd import open_file, read_texts
from csrd._solids import depth_in

TRIMER = [csrd.Sphere(0.8, (1, 0, 0)), csrd.Sphere(0.6, (-0.8, 0.7, 0), slip=True),
          csrd.Sphere(0.5, (-0.6, -0.9, 0), kT=2)]
SHAPES = [csrd.Body(0.7, shape="capsule", axial=2, motion="free"),
          csrd.Body(1.5, shape="spheroid", axial=0.7, motion="free"),
          csrd.Body(shape="cluster", spheres=TRIMER, motion="free"), csrd.Body(1, motion="free")]


def suspension(dim=3, **options):
    fluid = csrd.Fluid(csrd.Model(dim=dim, per_cell=3), 9 if dim == 3 else 20)
    return fluid, csrd.Bodies(fluid, *SHAPES * 2, scatter=True, **options)


def test_shapes_read_back_weigh_their_volume_and_pickle(tmp_path):
    fluid, bodies = suspension()
    volumes = math.pi * np.array([0.49 * (2.6 + 2.8 / 3), 2.1, 4 / 3 * 0.853, 4 / 3])
    assert_allclose(bodies.masses, fluid.model.per_cell * np.tile(volumes, 2))
    assert [each.slip for each in bodies[2].spheres] == [False, True, False]
    assert np.ptp(bodies.headings[[0, 1, 2, 4, 5, 6]], axis=0).min() > 0.1
    fluid.run(5)
    copy = pickle.loads(pickle.dumps(fluid))
    bodies[2] = bodies[2]
    for each in fluid, copy:
        each.run(5)
    assert copy.hash == fluid.hash
    bodies.set(6, spheres=TRIMER[:2])
    assert [len(bodies[k].spheres) for k in (2, 6)] == [3, 2]
    with pytest.raises(TypeError, match="csrd.Sphere"):
        bodies.set(6, spheres=[(1, 2)])


def test_pictures_have_the_solids_where_the_solvent_is_not(tmp_path):
    for dim in 2, 3:
        fluid, bodies = suspension(dim)
        csrd.Shear(fluid, 0.1)
        field = csrd.Measurement(fluid, "xyz"[:dim])
        fluid.run(30)
        assert all(-0.3 < depth_in(fluid, body, fluid.positions).max() < 0 for body in bodies)
        drawn = csrd.plot.bodies(bodies, path=tmp_path / "bodies.png").axes[0].collections
        assert sum(len(each.get_paths()) for each in drawn) == 12
        assert csrd.plot.field(field, plane="xy").axes[0].collections


def test_a_gap_keeps_shapes_apart_for_a_pair(tmp_path):
    fluid, bodies = suspension(gap=0.6)
    for body in bodies:
        near = fluid.positions[depth_in(fluid, body, fluid.positions) > -0.1]
        assert sum(depth_in(fluid, other, near).max() > -0.1 for other in bodies) == 1


def test_bodies_that_are_scattered_into_a_shear_go_with_it(tmp_path):
    fluids = [csrd.Fluid(box=9) for _ in range(2)]
    csrd.Shear(fluids[0], 0.1, flow="z", gradient="y")
    late, early = (csrd.Bodies(fluid, *SHAPES, scatter=True) for fluid in fluids)
    csrd.Shear(fluids[1], 0.1, flow="z", gradient="y")
    for bodies in late, early:
        assert_allclose(bodies.velocities[:, 2], 0.1 * (bodies.positions[:, 1] - 4.5), atol=1e-12)
        assert_allclose(bodies.spins, [[0.05, 0, 0]] * 4)


def test_rheology_is_the_stress_over_the_rate(tmp_path):
    fluid, _ = suspension()
    csrd.Thermostat(fluid)
    csrd.Shear(fluid, 0.1, gradient="z")
    measurement = csrd.Measurement(fluid, stress=True)
    with pytest.raises(csrd.TooFewSamples):
        measurement.rheology()
    fluid.run(100)
    found, averages = measurement.rheology(), measurement.read()
    stress = averages.stress_kinetic.value + averages.stress_collisional.value
    assert_allclose([found.viscosity_even.value, found.viscosity_odd.value],
                    [10 * stress[0, 2], -10 * stress[1, 2]])
    assert found.viscosity_even.error > 0 and np.trace(averages.stress_suspended.value) < 0


def test_a_lorentz_force_turns_the_flow(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), 6)
    fluid.velocities = fluid.velocities + (1, 0, 0)
    force = csrd.Force(fluid, magnetic=(0, 0, math.pi / 2), felt_by="solvent")
    fluid.run(10)
    assert_allclose(fluid.totals.momentum / fluid.particle_count, (0, -1, 0), atol=1e-9)
    with pytest.raises(csrd.ArgumentError, match="along z"):
        force.rotation = (1, 0, 0)


def last_frame(path):
    with open_file(path, "r") as file:
        last = file.nframes - 1
        shapes = [json.loads(each) for each in read_texts(file, last, "particles/type_shapes")]
        return ([shapes[k] for k in file.read_chunk(last, "particles/typeid")],
                file.read_chunk(last, "particles/orientation"))


def test_trajectories_hold_shapes_and_frames(tmp_path):
    fluid, bodies = suspension()
    names = ["run.gsd", "run.h5md"][:1 + csrd.HAS_H5MD]
    files = [csrd.Trajectory(fluid, tmp_path / name, every=5) for name in names]
    fluid.run(10, *files)
    for each in files:
        each.close()
    shapes, turns = last_frame(tmp_path / "run.gsd")
    assert shapes[-4] == {"type": "Ellipsoid", "a": 0.7, "b": 1.5, "c": 1.5}
    assert shapes[-1]["diameters"] == [1.6, 1.2, 1]
    assert_allclose(Rotation.from_quat(np.roll(turns[-1], -1)).apply(np.eye(3)[:2]),
                    [bodies[6].heading, bodies[6].lateral], atol=1e-6)
    if csrd.HAS_H5MD:
        csrd.to_gsd(tmp_path / "run.h5md", tmp_path / "converted.gsd")
        assert last_frame(tmp_path / "converted.gsd")[0] == shapes
        assert_array_equal(last_frame(tmp_path / "converted.gsd")[1], turns)


def test_a_gap_holds_between_two_batches(tmp_path):
    bodies = csrd.Bodies(csrd.Fluid(csrd.Model(dim=2, per_cell=1), 20))
    for _ in range(2):
        bodies.add(*[csrd.Body(1, motion="free")] * 8, scatter=True, gap=1)
    ways = bodies.positions[:, np.newaxis] - bodies.positions
    apart = np.linalg.norm(ways - 20 * np.round(ways / 20), axis=2)
    assert apart[np.triu_indices(16, 1)].min() > 3


def test_scatter_avoids_sites_and_buried_sites_are_refused(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2, per_cell=1), 16)
    bodies = csrd.Bodies(fluid, csrd.Body(7.5, (8, 8), hollow=True))
    rod = csrd.SiteBodies(fluid, csrd.rod(fluid.model, 12, 1), csrd.SiteBody(5, (8, 8)))
    bodies.add(*SHAPES * 2, scatter=True)
    assert all(depth_in(fluid, body, rod.sites[0]).max() < 0 for body in bodies)
    fluid.step()
    csrd.SiteBodies(fluid, [[0, 0]], csrd.SiteBody(5))
    with pytest.raises(csrd.StateError, match="site body 0 .* outside the container"):
        fluid.step()


@pytest.mark.skipif(not csrd.HAS_H5MD, reason="needs HDF5")
def test_an_h5md_file_refuses_other_shapes(tmp_path):
    fluid, bodies = suspension()
    with csrd.Trajectory(fluid, tmp_path / "run.h5md", every=1) as file:
        fluid.run(1, file)
        bodies.set(0, shape="spheroid")
        with pytest.raises(csrd.StateError, match="shapes"):
            fluid.run(1, file)


def test_chains_grow_clear_of_bodies_that_spin_and_slide(tmp_path):
    for seed in range(4):
        fluid = csrd.Fluid(csrd.Model(per_cell=1), 9, seed=seed)
        bodies = csrd.Bodies(fluid, *SHAPES * 4, scatter=True)
        csrd.Shear(fluid, 0.3)
        beads = csrd.Beads.chains(fluid, 10, 10, bond=csrd.FENE(30, 1.5), pair=csrd.WCA(1))
        assert all(depth_in(fluid, body, beads.positions).max() < 0 for body in bodies)


def test_a_substrate_is_another_way_out_for_momentum(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), 8)
    with pytest.raises(csrd.ArgumentError, match="drag_kT is 0"):
        csrd.Force(fluid, drag=1, drag_kT=0)
    csrd.Force(fluid, drag=0.02)
    load = csrd.Load(csrd.Bodies(fluid, csrd.Body(2)))
    fluid.run(3000, load)
    forces = np.diff(np.array(load.samples)[:, 0], axis=0) / load.interval
    assert_allclose(load.force().error, csrd.mean(forces).error)
