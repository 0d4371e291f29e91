"""The pickles that releases wrote with stored.py open whole, and go on."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from stored import OBSERVERS, readings

import csrd

KEPT = Path(__file__).parents[3] / "tests" / "data"

RELEASES = ["1.1", "1.2"]


def opened(release):
    return pickle.loads((KEPT / f"things-{release}.pickle").read_bytes())


@pytest.fixture(params=RELEASES)
def stored(request):
    return opened(request.param)


def test_they_read_as_they_did(stored):
    things, then = stored
    for now, before in zip(readings(things), then):
        np.testing.assert_allclose(now, before, rtol=1e-12, atol=1e-12)


def test_they_have_every_field_of_today(stored):
    newest = opened(RELEASES[-1])[0]
    for name, thing in stored[0].items():
        assert repr(thing)
        fields = [field for field in getattr(newest[name], "__dict__", ()) if field[0] != "_"]
        assert [field for field in fields if not hasattr(thing, field)] == [], name


@pytest.mark.parametrize("name", OBSERVERS)
def test_observers_go_on(stored, name):
    observer = stored[0][name]
    before = len(observer.samples)
    observer.fluid.run(20, observer)
    assert len(observer.samples) == before + 20 // observer.every


def test_results_still_compute(stored):
    things = stored[0]
    assert (2 * things["estimate"]).error == pytest.approx(2 * things["estimate"].error)
    assert things["model"].theory().viscosity_odd == pytest.approx(things["theory"].viscosity_odd)
    assert np.all(np.isfinite(things["diffusion"].tensor().even.value))
    assert csrd.Bodies(csrd.Fluid(things["model"], box=8), things["body"])[0].radius == 1
