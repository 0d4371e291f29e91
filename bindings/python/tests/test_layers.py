"""Layers, forces on one species, and phoresis."""
import pickle

import numpy as np
import pytest

import csrd

COAT = csrd.Layer(1.5, [0, -1])


def mixture(box=12, **model):
    fluid = csrd.Fluid(csrd.Model(dim=2, **model), box)
    fluid.species = np.arange(fluid.particle_count) % 2
    return fluid


def test_a_layer_reads_back_however_it_was_spelt():
    assert csrd.Layer(1.5, {1: -1}) == csrd.Layer(1.5, np.array([0, -1, 0])) == COAT
    fluid = mixture(20)
    wall = csrd.Wall(fluid, "y", "low", layer=COAT)
    obstacle = csrd.Obstacle(fluid, lambda x, y: np.hypot(x - 4, y - 10) - 2, layer=COAT)
    dimer = csrd.Body(shape="cluster", position=(13, 10),
                      spheres=[csrd.Sphere(1, (1, 0), layer=COAT), csrd.Sphere(1, (-1, 0))])
    bodies = csrd.Bodies(fluid, dimer)
    assert wall.layer == obstacle.layer == bodies[0].spheres[0].layer == COAT
    assert bodies[0].spheres[1].layer == bodies[0].layer == csrd.Layer()
    wall.layer = csrd.Layer()
    assert wall.layer.width == 0


@pytest.mark.parametrize("energies", [{8: 1}, [1] * 9, -1])
def test_energies_that_no_layer_can_have_are_refused(energies):
    with pytest.raises(csrd.ArgumentError, match="energies"):
        csrd.Layer(1, energies)


def test_books_close_and_theory_answers():
    fluid = mixture()
    bodies = csrd.Bodies(fluid, csrd.Body(2, layer=COAT, conversion=csrd.Conversion(0, 1)))
    assert fluid.layer_totals.outer_densities[:2] == pytest.approx([5, 5], rel=0.01)

    def books():
        return fluid.totals.energy + fluid.layer_totals.energy - fluid.layer_totals.chemical_work

    before = books()
    fluid.run(50)
    assert fluid.layer_totals.chemical_work == pytest.approx(-bodies.impulses.converted[0])
    assert books() == pytest.approx(before, rel=1e-10)
    slip = fluid.model.slip(COAT, (0, 1), fraction=0.5, correlations=False)
    huge = fluid.model.replace(theta=0)
    assert slip.by_fraction[0, 0] < 0
    assert (huge.phoresis(COAT, 1e6, fraction=0.5).by_kT[0, 0]
            == pytest.approx(-huge.slip(COAT, (0, 1), fraction=0.5).by_kT[0, 0], rel=1e-3))


@pytest.mark.parametrize("species", [0, 1])
def test_a_force_on_one_species_leaves_the_other(species):
    fluid = mixture()
    force, before = csrd.Force(fluid, (2, 0), species=species), fluid.velocities
    fluid.stream(0.1)
    assert (fluid.velocities - before)[:, 0] == pytest.approx(0.2 * (fluid.species == species))
    force.felt_by = "all"
    force.species = 1 - species
    assert (force.felt_by, force.species) == ("species", 1 - species)


@pytest.mark.parametrize("motion, of", [("free", 1), ("driven", 0)])
def test_phoresis_in_a_gradient_of_species_is_near_the_theory(motion, of):
    fluid = mixture(18)
    csrd.Thermostat(fluid)
    layer = csrd.Layer(1.5, [0, 0.7])
    drift = csrd.Phoresis(csrd.Bodies(fluid, csrd.Body(4, motion=motion, layer=layer)), (0, 0.03),
                          of=of)
    fluid.run(1000)
    fluid.run(60000, drift)
    theory = fluid.model.phoresis(layer, 4, fraction=0.5, thermostat=True, box=18).by_fraction
    found, expected = drift.mobility(), theory[:, 1] * (1 if of == 1 else -1)
    assert np.all(abs(found.value - expected) <= 4 * found.error + 0.15 * abs(expected))
    assert found.error[1] < 0.15 * abs(expected[1])
    assert drift.along().value == pytest.approx(found.value[1])
    assert drift.sideways().value == pytest.approx(-found.value[0])


def test_a_gradient_of_heat_is_measured_resumes_and_is_removed():
    fluid = mixture((14, 36))
    body = csrd.Body(3, (3, 30), layer=csrd.Layer(1.5, [1, 1]))
    drift = csrd.Phoresis(csrd.Bodies(fluid, body), (0, -0.03), of="kT")
    fluid.run(3000)
    fluid.run(10000, drift)
    drift = pickle.loads(pickle.dumps(drift))
    drift.fluid.run(10000, drift)
    found = drift.along()
    assert found.value > 4 * found.error
    assert drift.gradient_size().value == pytest.approx(0.03, rel=0.2)
    drift.remove()
    assert not drift.fluid.attachments(csrd.Thermostat) and drift.along().value == found.value
    with pytest.raises(csrd.StateError):
        drift.fluid.run(10, drift)


@pytest.mark.parametrize("body, options, words", [
    (csrd.Body(2, motion="free"), {"of": "kT"}, "held"),
    (csrd.Body(2), {"of": "kT", "gradient": (0.01, 0.01)}, "one axis"),
    (csrd.Body(5, layer=COAT), {"of": "kT"}, "lengthen"),
    (csrd.Body(2), {"of": "kT", "gradient": (0.2, 0)}, "cold slab"),
    (csrd.Body(2), {"of": "heat"}, "must be a species"),
    (csrd.Body(2), {"of": 2}, "mixture"),
    (csrd.Body(2), {"gradient": (0, 0)}, "direction"),
    (csrd.Body(2, conversion=csrd.Conversion(0, 1)), {}, "conversion"),
    (csrd.Body(2, velocity=(0.1, 0)), {}, "at rest"),
    (csrd.Body(2, motion="free", lock_velocity=(True, False)), {}, "at rest"),
    (csrd.Body(2, motion="free", squirm=(0.1, 0)), {}, "squirming"),
    (csrd.Body(2, kT=2), {"of": "kT"}, "kT of its own")])
def test_phoresis_refuses_what_it_cannot_measure(body, options, words):
    fluid = mixture(24)
    bodies = csrd.Bodies(fluid, body)
    with pytest.raises(csrd.Error, match=words):
        csrd.Phoresis(bodies, **{"gradient": (0.01, 0), **options})
    assert not fluid.attachments(csrd.Force) and not fluid.attachments(csrd.Thermostat)


@pytest.mark.parametrize("change", [
    lambda bodies: bodies.set(0, layer=csrd.Layer(1, [1])),
    lambda bodies: bodies.set(0, position=(5, 0)),
    lambda bodies: bodies.add(csrd.Body(1, (12, 12))),
    lambda bodies: csrd.Thermostat(bodies.fluid)])
def test_phoresis_refuses_to_go_on_after_a_change(change):
    bodies = csrd.Bodies(mixture(24), csrd.Body(2, layer=COAT))
    drift = csrd.Phoresis(bodies, (0.01, 0), of="kT")
    change(bodies)
    with pytest.raises(csrd.StateError, match="has changed"):
        bodies.fluid.run(10, drift)


def test_a_channel_with_layers_has_no_predicted_flow():
    fluid = mixture()
    csrd.Wall.pair(fluid, "y", layer=COAT)
    with pytest.raises(csrd.StateError, match="layer"):
        csrd.Measurement(fluid, "y").predicted_flow()
