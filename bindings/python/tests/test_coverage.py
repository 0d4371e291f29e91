"""Nothing in the C headers lacks a counterpart."""
import dataclasses
import inspect
import re
from pathlib import Path

import pytest
import test_api
import test_beads
import test_layers
import test_shapes

import csrd
from csrd import _convert, _library


def test_the_package_reaches_every_c_function(monkeypatch, tmp_path):
    """But for one, which is another without its progress."""
    real, used = _library.lib, set()

    class Watched:
        def __getattr__(self, name):
            used.add(name)
            return getattr(real, name)

    monkeypatch.setattr(_library, "lib", Watched())
    for name, test in [*vars(test_api).items(), *vars(test_beads).items(),
                       ("test_layers", lambda _: test_layers.test_books_close_and_theory_answers()),
                       ("test_rheology", test_shapes.test_rheology_is_the_stress_over_the_rate)]:
        if name.startswith("test_"):
            (tmp_path / name).mkdir()
            test(tmp_path / name)
    unused = {name for name in dir(real) if name.startswith("csrd_")} - used
    assert unused == {"csrd_bodies_scatter"}


def test_every_name_in_a_message_has_a_python_one():
    sources = [each.read_text() for each in (Path(__file__).parents[3] / "lib").rglob("*.[ch]")]
    strings = re.findall(r'"(?:[^"\\\n]|\\.)*"', "\n".join(sources))
    assert set(re.findall(r"\bcsrd_\w+", " ".join(strings), re.I)) == set(_library.PYTHON_NAMES)


def c_fields(cname):
    return _convert.fields(_library.ffi.typeof("csrd_" + cname))


@pytest.mark.parametrize("kind, cname", [
    (csrd.Model, "model"), (csrd.Body, "body"), (csrd.SiteBody, "site_body"),
    (csrd.Region, "region"), (csrd.Conversion, "conversion"), (csrd.Reaction, "reaction"),
    (csrd.Theory, "theory"), (csrd.Totals, "totals"), (csrd.Transport, "transport"),
    (csrd.Uptake, "wall_uptake"), (csrd.Impulses, "body_impulse"), (csrd.Averages, "bin"),
    (csrd.Permeability, "permeability"), (csrd.Sphere, "sphere"), (csrd.Rheology, "rheology"),
    (csrd.Layer, "layer"), (csrd.LayerTotals, "layer_totals"), (csrd.PhoreticTensors, "phoresis")])
def test_classes_have_their_structs_fields(kind, cname):
    assert ({name for name in kind.__annotations__ if name[0] != "_"}
            == set(c_fields(cname)) - {"sphere_count"})


@pytest.mark.parametrize("kind, cname", [(csrd.Model, "model"), (csrd.Body, "body"),
                                         (csrd.SiteBody, "site_body")])
def test_defaults_are_those_of_c(kind, cname):
    def bytes_of(values):
        return bytes(_library.ffi.buffer(_convert.made(cname, values)))

    assert bytes_of({each.name: each.default for each in dataclasses.fields(kind)
                     if each.name != "spheres"}) == bytes_of({})


@pytest.mark.parametrize("function, cname, renamed", [
    (csrd.Fluid, "fluid_options", ""), (csrd.Wall, "wall_options", ""),
    (csrd.Force, "force_options", "field_size"), (csrd.Shear, "shear_options", ""),
    (csrd.Chirality, "chirality_options", "table_size"),
    (csrd.Thermostat, "thermostat_options", ""),
    (csrd.Reservoir, "reservoir_options", ""), (csrd.Measurement, "measurement_options", "resolve"),
    (csrd.Obstacle.channel, "channel", ""), (csrd.Model.theory, "theory_options", ""),
    (csrd.measure, "experiment_options", ""), (csrd.pipe, "pipe_options", ""),
    (csrd.permeability, "permeability_options", ""),
    (csrd.Continuum, "continuum_options", ""), (csrd.Fluid.load, "checkpoint_options", "")])
def test_every_option_is_an_argument(function, cname, renamed):
    arguments = inspect.signature(function).parameters
    assert set(c_fields(cname)) - set(arguments) == set(renamed.split())


def test_all_that_is_public_has_a_docstring():
    for name in set(csrd.__all__) - {"HAS_H5MD"}:
        thing = getattr(csrd, name)
        members = [member for key, member in vars(thing).items() if key[0] != "_"
                   and (inspect.isfunction(member) or isinstance(member, property))]
        assert all(each.__doc__ for each in [thing, *members]), name
