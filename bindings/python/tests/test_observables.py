"""Observables against what is known exactly, and the pictures' data against the observables."""
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import csrd


def assert_agrees(estimate, expected, largest_error, allowance=0):
    assert np.all(estimate.error < largest_error), estimate
    assert np.all(abs(estimate.value - expected) <= 4 * estimate.error + allowance), estimate


def test_a_held_sphere_bears_the_whole_force():
    fluid = csrd.Fluid(box=6)
    csrd.Thermostat(fluid)
    bodies = csrd.Bodies(fluid, csrd.Body(2))
    csrd.Force(fluid, np.array([20, 0, -10]) / fluid.particle_count)
    fluid.run(303)
    load = csrd.Load(bodies)
    assert_agrees(fluid.run_until(load.force, load, error=1)[0], [20, 0, -10], 1)
    assert_agrees(load.torque(), 0, 5)
    with pytest.warns(csrd.DoubtfulResult):
        fluid.run_until(load.force, load, relative=1e-9, most=100)
    fluid.run(20)
    with pytest.raises(csrd.StateError, match="gap"):
        fluid.run(10, load)


def test_a_run_goes_on_while_an_error_is_missing_or_doubtful():
    fluid = csrd.Fluid(csrd.Model(dim=2), (8, 40), threads=1)
    late = csrd.Series(fluid, lambda: fluid.step_number == 3000, every=300)
    assert fluid.run_until(late.mean, late, error=1).error > 0 and len(late.samples) >= 20
    csrd.Wall.pair(fluid, "y")
    csrd.Force(fluid, (0.004, 0))
    starting = csrd.Measurement(fluid, "y")
    fluid.run(1000)
    assert starting.read().velocity[20, 0].too_short


def test_a_later_mobility_takes_the_pull_over():
    fluid = csrd.Fluid(box=6)
    bodies = csrd.Bodies(fluid, csrd.Body(1.5, motion="free"))
    first, second = csrd.Mobility(bodies, (40, 0, 0)), csrd.Mobility(bodies, (0, 10, 0))
    fluid.run(50, second)
    assert_allclose(fluid.totals.momentum + bodies.masses @ bodies.velocities, 0, atol=1e-8)
    with pytest.raises(csrd.StateError, match="forces have changed"):
        fluid.run(10, first)


@pytest.mark.parametrize("force, has_inertia", [(6, False), (40, True)])
def test_a_mobility_is_too_fast_where_inertia_matters(force, has_inertia):
    """Both speeds are under a fifth of the thermal one."""
    fluid = csrd.Fluid(csrd.Model(dim=2, per_cell=40), 24, threads=1)
    csrd.Thermostat(fluid)
    pull = csrd.Mobility(csrd.Bodies(fluid, csrd.Body(3, motion="free")), (force, 0))
    fluid.run(500)
    fluid.run(3000, pull)
    mobility = pull.mobility()
    assert mobility.value[0] * force < 0.17
    assert mobility.too_fast == has_inertia


def test_diffusion_leaves_out_what_cannot_move():
    fluid = csrd.Fluid(csrd.Model(dim=2), 12)
    bodies = csrd.Bodies(fluid, csrd.Body(6, hollow=True), csrd.Body(1, (3, 0), "free"),
                         csrd.Body(1, motion="free", lock_velocity=(True, True)))
    assert list(csrd.Diffusion(bodies, 1).ids) == [1]


@pytest.mark.parametrize("change", [
    lambda fluid: csrd.Chirality(fluid, table=[[[0, 1.5]]]),
    lambda fluid: setattr(fluid, "velocities", 2 * fluid.velocities)])
def test_a_channel_that_is_not_the_models_gets_no_curve(change):
    fluid = csrd.Fluid(box=4)
    csrd.Wall.pair(fluid, "z")
    csrd.Force(fluid, (0.01, 0, 0))
    change(fluid)
    profile = csrd.Measurement(fluid, "z")
    fluid.run(20)
    assert all(len(line.get_xdata()) == 4 for line in csrd.plot.profile(profile).axes[0].lines)


def test_a_wall_bears_the_pressure():
    fluid = csrd.Fluid(csrd.Model(cell=0.5, kT=2, dt=0.05), box=4)
    load = csrd.Load(csrd.Wall(fluid, "x", "high", slip=True))
    fluid.run(4000, load)
    pressure = 2 / 3 * fluid.totals.energy / 2**3
    assert_agrees(load.force(), [pressure * 2**2, 0, 0], 8)


def test_the_solvents_diffusion_is_the_theorys_at_a_long_step():
    model = csrd.Model(dt=3, omega=2, theta=1, cell=0.5)
    fluid = csrd.Fluid(model, 12)
    diffusion = csrd.Diffusion(fluid, memory=12)
    fluid.run(600, diffusion)
    assert_agrees(diffusion.tensor().tensor, model.theory().diffusion_tensor, 0.1)


def test_a_discs_mobility_and_diffusion_obey_einstein():
    """That is exact in any box, with the mobility defined as it is."""
    def disc():
        fluid = csrd.Fluid(csrd.Model(dim=2, omega=2, theta=0.8), 8, threads=1)
        csrd.Thermostat(fluid)
        return fluid, csrd.Bodies(fluid, csrd.Body(2, motion="free"))

    fluid, bodies = disc()
    pull = csrd.Mobility(bodies, (15, 0))
    fluid.run(200)
    fluid.run(40000, pull)
    fluid, bodies = disc()
    diffusion = csrd.Diffusion(bodies, memory=8, every=20)
    fluid.run(200000, diffusion)
    mobility, column = pull.mobility(), diffusion.tensor().tensor[:, 0]
    assert_agrees(column, mobility.value, mobility.value[0] / 10, allowance=4 * mobility.error)


@pytest.mark.parametrize("dim", [2, 3])
def test_bodies_that_pass_through_each_other_are_an_ideal_gas(dim, tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=dim, dt=1, per_cell=2, cell=2), 5)
    places = np.random.default_rng(1).uniform(0, 10, (10, 3))
    beads = csrd.SiteBodies(fluid, [[0, 0, 0]],
                            *(csrd.SiteBody(2, each, phantom=True) for each in places))
    pairs = csrd.PairCorrelation(beads, [0, 3, 4, 5])
    fluid.run(6000, pairs)
    assert not pairs.g().is_doubtful
    assert_agrees(pairs.g(), 1, 0.03)
    csrd.plot.pair_correlation(pairs, path=tmp_path / "g.png")


def test_a_profiles_curves_go_through_its_points(tmp_path):
    """The allowance is a slip of a tenth of a cell."""
    fluid = csrd.Fluid(box=(4, 4, 10), origin=(0, 0, -3), threads=1)
    csrd.Wall(fluid, "z", "high", velocity=(0, 0.2, 0))
    csrd.Wall(fluid, "z", "low")
    csrd.Force(fluid, (0.02, 0, 0))
    csrd.Thermostat(fluid)
    fluid.run(1500)
    profile = csrd.Measurement(fluid, "z")
    fluid.run(15000)
    axes = csrd.plot.profile(profile, path=tmp_path / "profile.png").axes[0]
    curves = [line.get_data() for line in axes.lines if len(line.get_xdata()) > 10]
    found = profile.read()
    drawn = np.transpose([np.interp(found.centre[:, 2], *each) for each in curves])
    assert_agrees(found.velocity, drawn, 0.02, allowance=0.1 * 0.25)


def test_a_slice_shows_the_right_layer_and_its_solids(tmp_path):
    fluid = csrd.Fluid(box=(10, 6, 8))
    csrd.Obstacle(fluid, lambda x, y, z: np.hypot(x - 8, z - 6) - 1.5)
    csrd.Bodies(fluid, csrd.Body(2.5, (13, 4.5, 3)))
    csrd.SiteBodies(fluid, csrd.rod(fluid.model, 3, 0.5), csrd.SiteBody(9, (7, 3, 1)))
    flow = csrd.Measurement(fluid, "xyz")
    fluid.run(20)
    axes = csrd.plot.field(flow, "density", plane="zx", at=2.5).axes[0]
    layer = flow.read().density.value[:, 2, :]
    assert_allclose(axes.images[0].get_array()[:1, :1], layer[:1, :1])
    assert_allclose(axes.images[0].get_array()[6:9, :3], layer[6:9, :3])
    circles = [(*each.center, each.radius) for each in axes.patches if hasattr(each, "radius")]
    assert any(np.allclose(each, (3, 3, 1.5)) for each in circles)
    csrd.plot.animate(fluid, tmp_path / "film.gif", frames=3, steps=2)
    assert Image.open(tmp_path / "film.gif").n_frames == 3 and fluid.step_number == 26


def test_a_run_is_confirmed_at_twice_the_length():
    fluid = csrd.Fluid(box=2)
    random = np.random.default_rng(1)
    noise = csrd.Series(fluid, random.standard_normal, every=1)
    fluid.run_until(noise.mean, noise, error=1, least=500)
    assert fluid.step_number == 1000


def test_a_second_diffusion_leaves_the_first_alone():
    def measured(with_second):
        fluid = csrd.Fluid(csrd.Model(dt=1), 5, threads=1)
        first = csrd.Diffusion(fluid, 5, ids=range(50))
        fluid.run(100, first)
        others = [csrd.Diffusion(fluid, 5)] if with_second else []
        fluid.run(100, first, *others)
        return first.tensor().tensor.value

    assert_allclose(measured(True), measured(False), rtol=0, atol=0)


@pytest.mark.parametrize("observe, spoil", [
    (lambda fluid, bodies: csrd.Load(bodies), lambda fluid, bodies: bodies.reset_impulses()),
    (lambda fluid, bodies: csrd.Load(fluid.attachments(csrd.Wall)[0]),
     lambda fluid, bodies: fluid.attachments(csrd.Wall)[0].reset()),
    (lambda fluid, bodies: csrd.Diffusion(bodies, 1, ids=[0]),
     lambda fluid, bodies: bodies.__delitem__(0)),
    (lambda fluid, bodies: csrd.Diffusion(fluid, 1, ids=[5]),
     lambda fluid, bodies: (fluid.track_images(0), fluid.track_images()))])
def test_a_series_whose_source_starts_afresh_is_refused(observe, spoil):
    fluid = csrd.Fluid(box=6)
    csrd.Wall(fluid, "z", "low")
    bodies = csrd.Bodies(fluid, *[csrd.Body(1, motion="free")] * 2, scatter=True)
    observable = observe(fluid, bodies)
    fluid.run(20, observable)
    copied = pickle.loads(pickle.dumps(observable))
    copied.fluid.run(10, copied)
    spoil(fluid, bodies)
    with pytest.raises(csrd.StateError, match="since the first sample"):
        fluid.run(10, observable)
    observable.reset()
    fluid.run(10, observable)


@pytest.mark.parametrize("speed, holds, doubts", [
    (0.15, True, []), (0.6, True, ["too fast a flow"]),
    (0.6, False, ["too fast a flow", "the temperature drifted"])])
def test_a_fast_or_warming_flow_is_flagged(speed, holds, doubts):
    fluid = csrd.Fluid(box=6)
    csrd.Wall(fluid, "z", "low", velocity=(-speed / 2, 0, 0))
    load = csrd.Load(csrd.Wall(fluid, "z", "high", velocity=(speed / 2, 0, 0)))
    if holds:
        csrd.Thermostat(fluid)
    profile = csrd.Measurement(fluid, "z")
    fluid.run(3000, load)
    for found in 2 * load.force()[0], profile.read().velocity[3, 0]:
        assert [each for each in found.doubts if each != "too short a run"] == doubts
        assert all(each in repr(found) for each in doubts)
    if doubts and holds:
        with pytest.warns(csrd.DoubtfulResult, match="too fast"):
            fluid.run_until(load.force, load, error=1e3)


def test_g_is_too_short_until_the_bodies_have_moved():
    fluid = csrd.Fluid(csrd.Model(dim=2), 12, threads=1)
    pairs = csrd.PairCorrelation(csrd.Bodies(fluid, *[csrd.Body(1.5, motion="free")] * 4,
                                             scatter=True), [0, 1])
    fluid.run(1000, pairs)
    assert pairs.g().error == 0 and pairs.g().too_short
