"""Arithmetic with errors, tidy tables, and pictures of fields."""
import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import csrd

A, B = csrd.Estimate(3.0, 0.003, 2.0), csrd.Estimate(-2.0, 0.001, 1.0, too_fast=True)


@pytest.mark.parametrize("formula", [
    "a + b", "a - b", "a * b", "a / b", "a**b", "5 - a", "1 / a", "2**a", "b**2", "-a + 1",
    "abs(b)", "a - a", "a * a", "np.array([1, 2]) * a", "np.float64(4) + b",
    "a / (a + b)", "a * a * a", "abs(b) + b / 2", "([1, 2] * np.ones(2) * a - b) / a"])
def test_an_error_is_the_scatter_of_the_formula(formula):
    draws = np.random.default_rng(1).standard_normal((2, 40000, 1))
    scattered = eval(formula, {"np": np, "a": 3 + 0.003 * draws[0], "b": -2 + 0.001 * draws[1]})
    found = eval(formula, {"np": np, "a": A, "b": B})
    assert_allclose(found.value, eval(formula, {"np": np, "a": 3.0, "b": -2.0}))
    assert_allclose(found.error, scattered.std(axis=0).squeeze(), rtol=4 / np.sqrt(80000))
    assert found.too_fast == ("b" in formula.replace("abs", ""))
    if np.ndim(found.value) == 0:
        assert found.theory == pytest.approx(eval(formula, {"np": np, "a": 2.0, "b": 1.0}))


def test_an_entry_shares_its_error_with_itself_alone():
    row = csrd.Estimate(np.array([1.0, 2, 3]), np.array([0.3, 0.4, 0]))
    assert_allclose((row - row[0]).error, [0, 0.5, 0.3])
    assert_allclose(sum(row[::-1] + row).error, 1)
    twice, copy = pickle.loads(pickle.dumps((2 * row, row)))
    assert_array_equal((twice - copy - row).error, 0)


def test_an_estimate_takes_a_format():
    assert f"{B:.1f}" == "-2.0 ± 0.0  (too fast a flow)"
    assert f"{A:.3f}|{A:+.1e}|{A:<17.2f}|{A:17}" == (
        "3.000 ± 0.003|+3.0e+00 ± 3.0e-03|3.00 ± 0.00      |  3.0000 ± 0.0030")
    assert f"{np.array([1, 2]) * A:.1f}" == "[3.0 ± 0.0, 6.0 ± 0.0]" and f"{B}" == repr(B)
    with pytest.raises(ValueError):
        format(A, "d")


def test_a_sweep_becomes_a_tidy_table():
    table = csrd.dataframe({(1, "a"): A, (2, "b"): [1, 2] * B}, by=["n", "name"])
    assert list(table.n) == [1, 2, 2] and list(table.component) == ["", "0", "1"]
    assert list(table.value) == [3, -2, -4] and list(table.error) == [0.003, 0.001, 0.002]
    assert list(table.doubts) == ["", "too fast a flow", "too fast a flow"]
    theories = [csrd.Model(theta=theta).theory(correlations=False) for theta in (0.1, 0.2)]
    table = csrd.dataframe(theories).query("quantity == 'diffusion_tensor' and component == 'xy'")
    assert list(table.theta) == [0.1, 0.2]
    assert list(table.value) == [each.diffusion_odd for each in theories]
    with pytest.raises(csrd.ArgumentError, match="1 more"):
        csrd.dataframe({(1, 2): A})


def test_no_key_of_a_sweep_is_lost_or_replaces_a_column():
    sweep = {0.2: {"drag": A, "lift": B}, 0.5: {"drag": B}}
    for by, column in ("theta", "quantity"), (["theta", "what"], "what"):
        table = csrd.dataframe(sweep, by=by)
        assert list(table.theta) == [0.2, 0.2, 0.5]
        assert list(table[column]) == ["drag", "lift", "drag"]
    for results, by, cause in (sweep, "value", "column"), ({1: {2: A}}, "n", "more names"):
        with pytest.raises(csrd.ArgumentError, match=cause):
            csrd.dataframe(results, by=by)


@pytest.mark.parametrize("axes", ["", "y", "xz"])
def test_a_measurement_has_a_row_for_each_bin_and_component(axes):
    fluid = csrd.Fluid(box=3)
    measurement = csrd.Measurement(fluid, axes, stress=True)
    fluid.run(20)
    found = measurement.read()
    rows = csrd.dataframe(measurement).query("quantity == 'stress_kinetic' and component == 'zx'")
    assert_array_equal(rows.error, np.ravel(found.stress_kinetic.error[..., 2, 0]))
    assert_array_equal(rows[["x", "y", "z"]], found.centre.reshape(-1, 3))


def drawn(measurement, quantity):
    """The colours' values and limits, and the points of the streamlines."""
    figure = csrd.plot.field(measurement, quantity)
    axes = figure.axes[0]
    lines = [np.concatenate(each.get_segments()) for each in axes.collections
             if hasattr(each, "get_segments") and each.get_segments() and each.zorder < 3]
    pyplot.close(figure)
    return axes.images[0].get_array(), axes.images[0].get_clim(), lines


@pytest.mark.parametrize("dim, errors", [(2, True), (2, False), (3, True), (3, False)])
def test_a_fluid_at_rest_among_solids_looks_uniform(dim, errors):
    fluid = csrd.Fluid(csrd.Model(dim=dim), (20, 20, 6)[:dim], origin=(-3, 1, 0)[:dim])
    csrd.Obstacle(fluid, lambda x, y, *z: np.hypot(x - 2.3, y - 6.1) - 3.2)
    csrd.Bodies(fluid, csrd.Body(2.7, (16, 15.2, 2)), csrd.Body(2.2, (5, 16, 3), "free", mass=1e9))
    field = csrd.Measurement(fluid, "xyz"[:dim], errors=errors)
    fluid.run(2000)
    noise = np.std(field.read().density.value[10:16, :8])
    for quantity, level in ("density", 10), ("temperature", 1), ("speed", 0):
        values, (low, high), lines = drawn(field, quantity)
        assert np.std(values) < (high - low) / 10 and low <= level <= high and not lines
    assert np.abs(drawn(field, "density")[0] - 10).max() < 4 * 2.5 * noise


@pytest.mark.parametrize("errors", [True, False])
def test_streamlines_keep_to_the_part_that_flows(errors):
    fluid = csrd.Fluid(csrd.Model(dim=2), 20)
    csrd.Wall.pair(fluid, "y")
    csrd.Obstacle(fluid, lambda x, y: np.minimum(abs(y - 10), np.hypot(x - 5, np.maximum(y - 9, 0)))
                  - 1)
    csrd.Force(fluid, (0.015, 0))
    csrd.Thermostat(fluid)
    fluid.run(500)
    field = csrd.Measurement(fluid, "xy", errors=errors)
    fluid.run(3000)
    points = np.concatenate(drawn(field, "speed")[2])
    assert points[:, 1].min() > 9 and np.ptp(points[:, 0]) > 15


def test_a_hot_strip_and_a_bodys_lane_are_drawn_as_measured():
    fluid = csrd.Fluid(csrd.Model(dim=2), 20)
    for kT, low, high in (1, 12, 28), (3, 9, 11):
        csrd.Thermostat(fluid, kT, region=csrd.Region((low, -np.inf), (high, np.inf)))
    csrd.Bodies(fluid, csrd.Body(4, (10, 10), velocity=(0.05, 0)))
    field = csrd.Measurement(fluid, "xy")
    fluid.run(4000)
    for quantity in "temperature", "density":
        measured = getattr(field.read(), quantity).value.T
        values, (low, high), _ = drawn(field, quantity)
        assert_allclose(values, measured)
        assert low <= measured.min() and measured.max() <= high < 2 * measured.max()
