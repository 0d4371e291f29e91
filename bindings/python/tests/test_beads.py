"""Beads and interactions. test_coverage.py runs these too."""
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import csrd

KREMER_GREST = {"bond": csrd.FENE(30, 1.5), "pair": csrd.WCA(1)}


def separations(positions, pairs):
    return np.linalg.norm(positions[pairs[:, 0]] - positions[pairs[:, 1]], axis=1)


def test_builders_give_their_topologies(tmp_path):
    fluid = csrd.Fluid(box=10)
    beads = csrd.Beads.chains(fluid, 2, 3, bending=2, **KREMER_GREST)
    assert beads.add_rings(1, 4, bond=csrd.Harmonic(100, 1), type=1, mass=3) == range(6, 10)
    assert beads.add_stars(1, 2, 2, bond=csrd.FENE(30, 1.5), starts=[[5, 5, 5]]) == range(10, 15)
    assert beads.add([[1, 2, 3]], velocities=[[0, 0, 2]], types=7) == range(15, 16)
    assert {frozenset(each) for each in beads.bonds.tolist()} == set(map(frozenset, [
        (0, 1), (1, 2), (3, 4), (4, 5), (6, 7), (7, 8), (8, 9), (9, 6),
        (10, 11), (11, 12), (10, 13), (13, 14)]))
    assert_array_equal(fluid.attachments(csrd.Bending)[0].ids, [[0, 1, 2], [3, 4, 5]])
    assert_array_equal(beads.molecule_ids, np.repeat(range(5), beads.molecules.sizes))
    assert_allclose(beads.molecules.masses, [30, 30, 12, 50, 10])
    assert_array_equal(beads.types, [0] * 6 + [1] * 4 + [0] * 5 + [7])
    assert_allclose(beads.positions[10], 5)
    offsets = beads.positions[6:10] - beads.molecules.positions[2]
    assert_allclose(beads.molecules.gyration[2], offsets.T @ offsets / 4, atol=1e-12)
    assert_allclose(beads.molecules.velocities[4], [0, 0, 2])
    beads.remove()
    assert not fluid.attachments(csrd.Interaction)
    assert len(csrd.Beads.rings(fluid, 2, 5, **KREMER_GREST).bonds) == 10
    assert len(csrd.Beads.stars(csrd.Fluid(box=8), 1, 3, 2, **KREMER_GREST)) == 7


def test_each_interaction_has_its_energy(tmp_path):
    fluid = csrd.Fluid(csrd.Model(kT=2), box=12)
    wall, _ = csrd.Wall.pair(fluid, "z")
    bodies = csrd.Bodies(fluid, csrd.Body(1, (6, 6, 6), "free"))
    beads = csrd.Beads(fluid, [[1, 1, 1], [2, 1, 1], [2, 2.5, 1], [6, 6, 9]], types=[0, 1, 1, 2])
    curve = csrd.Table.of(lambda r: (2 - r)**2, 0.5, 2)
    coulomb = csrd.ScreenedCoulomb(3, 2, cutoff=4)
    expected = {
        csrd.Pair(beads, beads, csrd.WCA(1)): 2,
        csrd.Pair(beads, beads, curve, labels=(1, 1)): 0.25,
        csrd.Pair(bodies, beads, coulomb, labels=(None, 2)): np.exp(-1.5) - 0.75 * np.exp(-2),
        csrd.Pair(beads, wall, csrd.LennardJones(1, 0.5), labels=(range(2), None)):
            -6 * (2.5**-12 - 2.5**-6),
        csrd.Bonds(beads, [[0, 1]], csrd.FENE(4, 2)): -8 * np.log(0.75),
        csrd.Bonds(beads, [[3, 0]], csrd.Harmonic(2), to=bodies, anchors=[[0, 0, 1]]): 4,
        csrd.Bending(beads, [[0, 1, 2]], 5): 5,
        csrd.Trap(bodies, 6, centres=(5, 0, 6), along="xz"): 3,
        csrd.Pull(beads, (0.5, 0, 0), ids=[1, 2]): -2,
        csrd.Propulsion(beads, 1): 0,
        csrd.Callback(beads, lambda x, time: (-x / 100, np.sum(x**2) / 200), stiffness=0.01):
            np.sum(beads.positions**2) / 200}
    assert_allclose([each.energy for each in expected], list(expected.values()), atol=1e-9)
    assert beads.potential_energy == pytest.approx(sum(expected.values()) - 3)
    assert [each.potential for each in fluid.attachments(csrd.Pair)][2] == coulomb


def test_beads_keep_momentum_and_energy(tmp_path):
    errors = []
    for substeps in 16, 64:
        fluid = csrd.Fluid(box=6)
        beads = csrd.Beads.chains(fluid, 8, 10, substeps=substeps, **KREMER_GREST)
        assert fluid.substeps == substeps
        momentum, energies = fluid.totals.momentum + beads.momentum, []
        for _ in range(60):
            fluid.step()
            energies.append(fluid.totals.energy + beads.kinetic_energy + beads.potential_energy)
        assert_allclose(fluid.totals.momentum + beads.momentum, momentum, atol=1e-10)
        errors.append(np.std(np.diff(energies)))
    assert 8 < errors[0] / errors[1] < 32
    fluid.substeps = None
    assert 1 < fluid.substeps < 64


def test_a_pickle_goes_on_as_the_fluid_does(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), box=12)
    csrd.Wall.pair(fluid, "y")
    beads = csrd.Beads.chains(fluid, 3, 6, surface=csrd.WCA(0.5), **KREMER_GREST)
    trap = csrd.Trap(beads, 20, ids=[0], velocity=(0.1, 0))
    start, size = trap.centres, csrd.Gyration(beads, 5)
    fluid.run(10, size)
    assert_allclose(trap.centres - start, [[0.1, 0, 0]])
    trap.potential, beads.masses = csrd.Harmonic(40), 5
    twin = pickle.loads(pickle.dumps(size))
    for each in size, twin:
        each.fluid.run(100, each)
    assert twin.fluid.hash == fluid.hash
    assert twin.radius_squared().value == size.radius_squared().value
    assert twin.fluid.attachments(csrd.Trap)[0].potential == csrd.Harmonic(40)
    assert_array_equal(twin.fluid.attachments(csrd.Beads)[0].positions, beads.positions)


def test_a_callback_acts_as_the_force_that_it_copies(tmp_path):
    fluids = [csrd.Fluid(box=4), csrd.Fluid(box=4)]
    own, trapped = (csrd.Beads(each, [[1, 2, 3]], substeps=4) for each in fluids)
    csrd.Trap(trapped, 30, centres=(2, 2, 2), velocity=(1, 0, 0))
    callback = csrd.Callback(own, lambda x, time: 30 * ((2 + time, 2, 2) - x), stiffness=30)
    loaded = csrd.Fluid.load(fluids[0].to_bytes())
    with pytest.raises(csrd.StateError, match="callback"):
        loaded.step()
    loaded.attachments(csrd.Callback)[0].function = callback.function
    for each in *fluids, loaded:
        each.run(10)
    assert_allclose(own.positions, trapped.positions, atol=1e-7)
    assert loaded.hash == fluids[0].hash

    callback.function = lambda x, time: 1 / 0
    with pytest.raises(ZeroDivisionError):
        fluids[0].step()
    assert loaded.hash == fluids[0].hash


def test_a_broken_bond_names_its_beads_and_loses_nothing(tmp_path):
    fluid = csrd.Fluid(box=6)
    beads = csrd.Beads.chains(fluid, 1, 4, substeps=1, **KREMER_GREST)
    beads.velocities = np.outer([0, 0, 0, 10], np.diff(beads.positions, axis=0)[2])
    before = fluid.hash, beads.positions.tolist()
    with pytest.raises(csrd.RangeError, match="beads 2 and 3 has broken"):
        fluid.run(5)
    assert (fluid.hash, beads.positions.tolist()) == before
    fluid.substeps = 1000
    fluid.run(5)
    assert separations(beads.positions, beads.bonds).max() < 1.5


def test_bad_interactions_are_refused(tmp_path):
    fluid = csrd.Fluid(box=4)
    with pytest.raises(csrd.RangeError, match="room"):
        csrd.Beads.chains(fluid, 20, 10, **KREMER_GREST)
    beads = csrd.Beads(fluid, [[1, 1, 1], [2, 1, 1]])
    for words, make in {
            "rows of 2": lambda: csrd.Bonds(beads, [0, 1], csrd.Harmonic(1)),
            "integers": lambda: csrd.Bonds(beads, [[0, 0.5]], csrd.Harmonic(1)),
            "another fluid": lambda: csrd.Pair(beads, csrd.Beads(csrd.Fluid(box=6)), csrd.WCA(1)),
            "potential, such as": lambda: csrd.Pair(beads, beads, 1),
            "a range or None": lambda: csrd.Pair(beads, beads, csrd.WCA(1), labels=([0, 1], 2)),
            "no bond": lambda: csrd.Propulsion(beads, 1),
            "nothing to act on": lambda: csrd.Pull(csrd.Beads(csrd.Fluid(box=2)), (1, 0, 0)),
            "driven": lambda: csrd.Trap(csrd.Bodies(csrd.Fluid(box=4), csrd.Body(1)), 1),
            "not of their beads": lambda: csrd.Gyration(beads, ids=[2]),
            "along": lambda: csrd.Trap(beads, 1, along="w"),
            "gaps": lambda: csrd.Pair(beads, beads, csrd.WCA(1),
                                      labels=(range(0, 4, 2), 1))}.items():
        with pytest.raises((csrd.Error, TypeError), match=words):
            make()
    assert not fluid.attachments(csrd.Interaction)


def test_observables_follow_beads(tmp_path):
    """Ideal dimers have exact sizes, and free beads of the solvent's mass diffuse as it does."""
    fluid = csrd.Fluid(csrd.Model(theta=0.7, dt=1), box=6)
    csrd.Thermostat(fluid)
    beads = csrd.Beads.chains(fluid, 40, 2, bond=csrd.Harmonic(12))
    size, pairs = csrd.Gyration(beads, 5), csrd.PairCorrelation(beads, [2.5, 3], 5, types=(0, 0))
    stress = csrd.Measurement(fluid, stress=True)
    fluid.run(100)
    fluid.run(3000, size, pairs)
    assert abs(size.radius_squared().value - 1 / 16) < 4 * size.radius_squared().error
    assert size.tensor().value.trace() == pytest.approx(size.radius_squared().value)
    assert abs(pairs.g().value - 78 / 79) < 4 * pairs.g().error
    pressure = -stress.read().stress_suspended[0, 0]
    assert abs(pressure.value - 40 / 6**3) < 4 * pressure.error

    beads.remove()
    tracers = csrd.Beads(fluid, np.random.default_rng(1).random((50, 3)) * 6, mass=1)
    found = [csrd.Diffusion(each, 10) for each in (tracers, tracers.molecules, fluid)]
    fluid.run(3000, *found)
    of_beads, of_molecules, of_solvent = (each.tensor().odd[0, 1] for each in found)
    assert of_beads.value == pytest.approx(of_molecules.value)
    assert abs((of_beads - of_solvent).value) < 4 * (of_beads - of_solvent).error
    assert abs(of_beads.value) > 4 * of_beads.error
    csrd.plot.beads(tracers, path=tmp_path / "beads.png")
    assert (tmp_path / "beads.png").read_bytes().startswith(b"\x89PNG")


def test_swimmers_scatter_clear_of_their_repulsion(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=2), box=30)
    bodies = csrd.Bodies(fluid, *[csrd.Body(3, motion="free")] * 10, scatter=True, gap=1.13)
    assert csrd.Pair(bodies, bodies, csrd.WCA(1, offset=6)).energy == 0
    assert_array_equal(bodies.radii, 3)


def test_a_heavy_bead_has_the_solvents_temperature(tmp_path):
    fluid = csrd.Fluid(csrd.Model(dt=1), box=2)
    csrd.Thermostat(fluid)
    beads = csrd.Beads(fluid, [[1, 1, 1]], mass=80)
    temperatures = csrd.Series(fluid, lambda: beads.temperature, every=10)
    fluid.run(10_000, temperatures)
    assert abs(temperatures.mean().value - 1) < 4 * temperatures.mean().error < 0.3


def test_removing_a_shear_warns_of_new_neighbours(tmp_path):
    fluid = csrd.Fluid(box=4)
    shear = csrd.Shear(fluid, 0.1)
    csrd.Beads.chains(fluid, 2, 2, **KREMER_GREST)
    fluid.run(2)
    with pytest.warns(UserWarning, match="rate to 0"):
        shear.remove()


def test_lent_solutes_are_not_neglected(tmp_path):
    fluid = csrd.Fluid(box=4)
    solutes = csrd.Solutes(np.ones((1, 3)), np.ones((1, 3)), 5.0)
    with csrd.Trajectory(fluid, tmp_path / "run.gsd", ids=[], solutes=solutes) as trajectory:
        with pytest.raises(csrd.StateError, match="frozen"):
            fluid.run(1, trajectory)
    fluid.step(solutes)
    with pytest.raises(csrd.StateError, match="does not move them"):
        fluid.step(solutes)
    fluid.stream(0.1, solutes)
    with pytest.raises(csrd.StateError, match="solutes"):
        fluid.collide()
    fluid.collide(solutes)
    assert fluid.step_number == 2
