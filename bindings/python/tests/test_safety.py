"""Bad input and dead handles raise, and long calls share the interpreter."""
import gc
import itertools
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import weakref
from pathlib import Path

import numpy as np
import pytest

import csrd

GOOD = np.ones((4, 3))


@pytest.mark.parametrize("bad", [
    np.ones((4, 2)), np.ones((3, 4)), np.ones(12), np.ones((4, 3, 1)), np.ones((5, 3)), np.ones(()),
    np.ones((4, 3), np.float32), np.ones((4, 3), int), np.ones((4, 3), ">f8"), GOOD.tolist(), None,
    np.ones((4, 3))[::-1], np.ones((4, 3))[:, ::-1], np.broadcast_to(np.ones(3), (4, 3)),
    np.lib.stride_tricks.as_strided(np.ones(3), (4, 3), (0, 8)), np.full((4, 3), np.nan), GOOD[:]])
def test_bad_solutes_raise_and_change_nothing(bad):
    fluid = csrd.Fluid(box=3)
    before = fluid.hash
    with pytest.raises((TypeError, ValueError)):
        fluid.step(csrd.Solutes(GOOD, bad, 1))
    assert fluid.hash == before


@pytest.mark.parametrize("statement", """
    csrd.Fluid(box=(3, 3))
    csrd.Fluid(box=2.5)
    csrd.Fluid(box=-1)
    csrd.Fluid(16)
    csrd.Fluid(seed=-1)
    csrd.Fluid(kernel="fast")
    csrd.Model(dt="0.1")
    csrd.Model(theta=float("nan"))
    csrd.Model(collision="andersen")
    fluid.positions = np.zeros((269, 3))
    fluid.positions = np.zeros((270, 2))
    fluid.velocities = np.zeros((270, 3), complex)
    fluid.species = np.full(270, 256)
    fluid.species = np.full(270, 0.5)
    fluid.velocities[0] = 0
    fluid.velocity = 0
    fluid.read([270])
    fluid.read([[1]])
    fluid.read(fluid.species == 0)
    fluid.run(-1)
    fluid.run(1.5)
    fluid.save("a\\0b")
    fluid.unwrapped()
    fluid.note = "text"
    csrd.Fluid.load(b"")
    csrd.Fluid.load(fluid.to_bytes()[:-1])
    csrd.Wall(fluid, "w", "low")
    csrd.Wall(fluid, "z", "low", velocity=(1, 0, 0, 0))
    csrd.Wall(fluid, "z", "low", velocity=1)
    csrd.Wall(fluid, "z", "low", fractions={256: 1})
    csrd.Wall(fluid, "z", "low").speed = 1
    csrd.Force(fluid, field=np.zeros((2, 2, 3)))
    csrd.Force(fluid, field=np.zeros((2, 2, 2, 2)))
    csrd.Force(fluid, field=np.zeros((0, 2, 2, 3)))
    csrd.Force(fluid, field=np.zeros((1, 1, 1, 3))).set(field_size=(900, 900, 900))
    csrd.Obstacle(fluid, np.zeros((3, 3)))
    csrd.Obstacle(fluid, lambda x, y, z: [1, 2])
    csrd.Obstacle(fluid, lambda x, y, z: x - 1.5, slop=True)
    csrd.Bodies(fluid, csrd.Body(1))[1]
    csrd.Bodies(fluid, csrd.Body(1)).positions = [[1, 2]]
    csrd.Bodies(fluid, csrd.SiteBody(1))
    csrd.SiteBodies(fluid, np.zeros((0, 3)), csrd.SiteBody(1))
    csrd.SiteBodies(fluid, np.zeros((1, 3)), csrd.SiteBody(1, orientation=(1, 0)))
    csrd.Reactions(fluid, csrd.Reaction([0, 1], [2], 1))
    csrd.Probe(fluid).apply([[0, 0, 0]])
    csrd.Measurement(fluid, "w")
    csrd.Measurement(fluid).read()
    csrd.mean([1, 2])
    csrd.Obstacle(fluid, (np.indices((3, 3, 3))[0] > 1) * 1.0, allow_thin=True)
    csrd.Bodies(csrd.Fluid(csrd.Model(dim=2)), csrd.Body(motion="free", torque=(0, 50)))
    csrd.Solutes(np.ones((1, 3)), np.ones((1, 3)), 1).masses = 2
    csrd.Diffusion(csrd.Bodies(fluid, csrd.Body(1)), 5)
    csrd.Diffusion(fluid, 5).tensor(1)
    fluid.run(1, csrd.Measurement(csrd.Fluid(box=2)))
    fluid.run_until(lambda: csrd.Estimate(1, 0.5), error=0.1)
    fluid.run_until(csrd.Series(fluid, float).mean, error=0.1)
    csrd.pipe("viscosity")
    csrd.Series(fluid, float).mean()
""".strip().split("\n    "))
def test_bad_input_raises(statement):
    with pytest.raises((csrd.Error, TypeError, ValueError, IndexError, AttributeError)) as caught:
        exec(statement, {"csrd": csrd, "np": np, "fluid": csrd.Fluid(box=3)})
    assert str(caught.value)


def test_an_exception_has_the_librarys_message():
    with pytest.raises(csrd.ArgumentError, match="per_cell is -1, but must be from"):
        csrd.Model(per_cell=-1)
    with pytest.raises(OSError, match="No such file"):
        csrd.Fluid.load("nowhere")


def use_everything(thing):
    """Returns how many of its attributes and plain methods refused."""
    refusals = 0
    for name in (name for name in dir(thing) if name[0] != "_"):
        try:
            member = getattr(thing, name)
            if callable(member):
                member()
        except csrd.StateError:
            refusals += 1
        except (TypeError, AttributeError):
            pass
    return refusals


@pytest.mark.parametrize("closes", [False, True])
def test_dead_handles_raise(closes):
    fluid = csrd.Fluid(box=4)
    things = [csrd.Wall(fluid, "z", "low"), csrd.Bodies(fluid, csrd.Body(1)), csrd.Grid(fluid),
              csrd.Measurement(fluid), csrd.Force(fluid), csrd.Probe(fluid)]
    things[-1].find((1, 1, 1), 1)
    for each in [fluid] if closes else things:
        each.__exit__()
    assert all(use_everything(each) > 0 and "removed" in repr(each) for each in things)
    assert use_everything(fluid) > 15 if closes else repr(fluid)


def test_objects_drop_in_any_order_and_without_the_collector():
    gc.disable()
    for order in itertools.permutations(range(3)):
        fluid = csrd.Fluid(box=3)
        things = dict(enumerate([fluid, csrd.Wall(fluid, "z", "low"), csrd.Measurement(fluid)]))
        watch = weakref.ref(fluid)
        del fluid
        for index in order:
            assert not watch().periodic[2] and repr(things.pop(index))
        assert watch() is None
    gc.enable()


def test_other_threads_run_and_ctrl_c_stops_after_a_whole_step():
    fluid = csrd.Fluid(box=4, threads=1)
    for endless in (lambda: fluid.run(10**12),
                    lambda: csrd.measure("green-kubo", box=3, steps=10**12)):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            endless()
    twin = csrd.Fluid(box=4, threads=1)
    twin.run(fluid.step_number)
    assert fluid.step_number > 0 and fluid.hash == twin.hash


def test_an_observable_goes_on_after_ctrl_c():
    fluid = csrd.Fluid(box=8, threads=1)
    series = csrd.Series(fluid, lambda: fluid.step_number)
    for _ in range(10):
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.02, os.kill, [os.getpid(), signal.SIGINT]).start()
            fluid.run(10**12, series)
    fluid.run(10, series)
    assert series.samples == list(range(10, fluid.step_number + 1, 10))


def test_threads_and_signals_cannot_pull_a_fluid_from_under_a_run():
    fluid = csrd.Fluid(box=4, threads=1)
    before = signal.signal(signal.SIGALRM, lambda *_: fluid.close())
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(csrd.StateError, match="middle of a run"):
        fluid.run(10**12)
    signal.signal(signal.SIGALRM, before)
    threading.Timer(0.05, fluid.close).start()
    with pytest.raises(csrd.StateError, match="closed"):
        while True:
            fluid.run(200)


def test_progress_is_shown(capsys, monkeypatch):
    monkeypatch.setattr(csrd._library, "QUIET_SECONDS", 0)
    csrd.Fluid(box=2).run(10, progress=True)
    assert "running" in capsys.readouterr().err


def advance(fluid):
    fluid.run(5)
    return fluid


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_go_on_with_a_threaded_fluid(method):
    fluid = advance(csrd.Fluid(box=24, threads=2))
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(advance, [fluid, fluid]).get(timeout=120)
    assert {each.hash for each in results} == {advance(fluid).hash}


def test_ranks_give_the_same_bits():
    if not list(Path(csrd.__file__).parent.glob("_mpi*.so")) or not shutil.which("mpiexec"):
        pytest.skip("csrd was built without MPI")
    here = Path(__file__).parent
    subprocess.run([here.parents[2] / "scripts/mpirun-here", "3", sys.executable, "-m", "mpi4py",
                    here / "ranks.py"], check=True, timeout=120)


@pytest.mark.parametrize("statement, words", [
    ("csrd.write_table(path, {'a': [1]}, parameters={'wall_kT': None})", "wall_kT is None"),
    ("csrd.Thermostat(solid, region=csrd.Region((50,) * 3, (60,) * 3))", "overlap the box"),
    ("csrd.Thermostat(solid, 0)", "kT is 0"),
    ("csrd.Thermostat(solid).set(kT=0)", "kT is 0"),
    ("csrd.Force(flat, (0, 0, 1))", "along z"),
    ("csrd.Force(flat, field=np.ones((2, 2, 3)))", "along z"),
    ("csrd.Wall(flat, 'x', 'low', velocity=(0, 0, 1))", "along z"),
    ("setattr(csrd.Bodies(flat, csrd.Body(1)), 'velocities', [(0, 0, 1)])", "along z"),
    ("setattr(csrd.Bodies(flat, csrd.Body(1)), 'spins', [(1, 0, 0)])", "about z"),
    ("csrd.Bodies(solid, csrd.Body(1, (3, 3)))", "position has the shape"),
    ("csrd.Force(solid).set(uniform=(1, 0))", "uniform has the shape"),
    ("csrd.Bodies(solid, csrd.Body(1, squirm=(0.1, 0)))", 'set motion to "free"'),
    ("csrd.Force(solid, amplitude=(1, 0, 0))", "waves are all 0"),
    ("csrd.measure('diffusion', flat.model, theory=solid.theory())", "3D fluid"),
    ("csrd.Obstacle(solid, lambda *point: 1 / 0, voxels=(400,) * 3)", "64 to a cell"),
    ("csrd.Diffusion(solid, -5)", "memory is -5"),
    ("csrd.Diffusion(solid, 1).tensor(0)", "memory is 0"),
    ("csrd.Trajectory(solid, path, units='nm')", "units is 'nm'"),
    ("csrd.Bodies(solid), csrd.Bodies(solid)", "use Bodies.add")])
def test_input_that_cannot_do_what_it_says_is_refused(statement, words, tmp_path):
    names = {"csrd": csrd, "np": np, "path": tmp_path / "out.csv", "solid": csrd.Fluid(box=4),
             "flat": csrd.Fluid(csrd.Model(dim=2), 4)}
    with pytest.raises((csrd.Error, TypeError), match=words):
        exec(statement, names)
    assert not list(tmp_path.iterdir())


def test_a_force_that_is_set_on_a_driven_body_is_warned_of():
    bodies = csrd.Bodies(csrd.Fluid(box=4), csrd.Body(1))
    with pytest.warns(UserWarning, match="driven"):
        bodies.set(0, force=(1, 0, 0))
    with pytest.warns(UserWarning, match="driven"):
        bodies.torques = [(1, 0, 0)]


def test_a_large_integer_is_recorded_whole(tmp_path):
    csrd.write_table(tmp_path / "t.csv", {"a": [1]}, parameters={"host_seed": 2**63 + 1, "n": 7})
    record = json.loads((tmp_path / "t.json").read_text())
    assert int(record["host_seed"]) == 2**63 + 1 and record["n"] == 7


def test_ctrl_c_stops_a_scattering():
    """It would otherwise end in RangeError."""
    fluid = csrd.Fluid(csrd.Model(per_cell=1), 24, threads=1)
    bodies, spheres = csrd.Bodies(fluid), [csrd.Body(1, motion="free")] * 2050
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        bodies.add(*spheres, scatter=True)
    assert not isinstance(caught.value.__context__, csrd.RangeError) and len(bodies) == 0
