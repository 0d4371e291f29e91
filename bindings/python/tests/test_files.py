"""GSD files, pictures that are replaced whole, and jobs that resume."""
import json
import os
import pickle
import resource
import subprocess
import sys

import gsd.hoomd
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import csrd
from csrd import _gsd

SHEARS = [(flow, gradient) for flow in "xyz" for gradient in "xyz" if flow != gradient]


def frames_in(path):
    with gsd.hoomd.open(str(path), _gsd.MODES["r"]) as file:
        return list(file)


def steps_in(path):
    return [frame.configuration.step for frame in frames_in(path)]


def edges_of(frame):
    x, y, z, xy, xz, yz = frame.configuration.box
    return np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])


def unwrapped_in(frame):
    return frame.particles.position + frame.particles.image @ edges_of(frame)


def assert_same_frames(path, other):
    for one, two in zip(frames_in(path), frames_in(other), strict=True):
        assert one.particles.types == two.particles.types
        assert one.particles.type_shapes == two.particles.type_shapes
        assert_array_equal(one.configuration.box, two.configuration.box)
        assert_array_equal(one.bonds.group, two.bonds.group)
        for name in "position image velocity orientation diameter mass typeid".split():
            assert_allclose(getattr(one.particles, name), getattr(two.particles, name), atol=1e-5)


def run_with_both(fluid, folder, steps, solutes=None, **options):
    """It also converts the H5MD file, which must give the same."""
    names = ["run.gsd", "other.h5md"][:1 + csrd.HAS_H5MD]
    files = [csrd.Trajectory(fluid, folder / name, steps, solutes=solutes, **options)
             for name in names]
    for _ in range(2 * steps):
        fluid.stream(fluid.model.dt, solutes)
        fluid.collide(solutes)
        for each in files:
            each.write()
    for each in files:
        each.close()
    if csrd.HAS_H5MD:
        assert_same_frames(folder / "run.gsd", csrd.to_gsd(folder / "other.h5md"))
    return frames_in(folder / "run.gsd")[-1]


@pytest.mark.parametrize("dim", [2, 3])
def test_gsd_holds_every_kind(dim, tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=dim, cell=0.5, mass=2), 12, origin=(1, 2, 3)[:dim])
    middle = (fluid.origin + 3) * (np.arange(3) < dim)
    bodies = csrd.Bodies(fluid, csrd.Body(2.9, middle, hollow=True, lock_velocity=(True,) * 3),
                         csrd.Body(0.7, middle, "free", heading=(-1, 0, 0), spin=(0, 0, 1)))
    rods = csrd.SiteBodies(fluid, [(-0.5, 0, 0), (0.5, 0, 0)],
                           csrd.SiteBody(9, middle + (7.5, 0, 0)))
    beads = csrd.Solutes(np.full((2, dim), 20.0), np.ones((2, dim)), np.array([3.0, 4]),
                         hit_bodies=False)
    fluid.write([4], species=[7])
    frame = run_with_both(fluid, tmp_path, 3, beads, ids=[9, 4])
    found = frame.particles
    assert [found.types[k] for k in found.typeid] == [
        "solvent", "solvent-7", "solute", "solute", "body", "site-body-0"]
    assert frame.configuration.dimensions == dim and frame.log["time"] == pytest.approx(0.6)
    assert_allclose(found.mass, [2, 2, 3, 4, bodies.masses[1], 9], rtol=1e-6)
    assert_allclose(found.diameter[2:], [0.5, 0.5, 1.4, 2])
    expected = np.vstack([fluid.positions[[9, 4]], np.pad(beads.positions, ((0, 0), (0, 3 - dim))),
                          bodies.positions[1], rods.positions])
    assert_allclose(unwrapped_in(frame), expected - middle, atol=1e-5)
    assert np.all(abs(found.position) <= 3)
    turns = Rotation.from_quat(np.roll(found.orientation, -1, axis=1))
    assert_allclose(turns[4].apply([1, 0, 0]), bodies.headings[1], atol=1e-5)
    sites = turns[5].apply(found.type_shapes[found.typeid[5]]["centers"])
    assert_allclose(sites + rods.positions, rods.sites[0], atol=1e-5)


@pytest.mark.parametrize("dim", [2, 3])
def test_gsd_holds_beads_and_their_bonds(dim, tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=dim), 6)
    csrd.Shear(fluid, 0.1)
    beads = csrd.Beads.chains(fluid, 2, 6, bond=csrd.FENE(30, 1.5), pair=csrd.WCA(1))
    beads.add_rings(1, 5, bond=csrd.FENE(30, 1.5), type=3, mass=4)
    fluid.track_images()
    frame = run_with_both(fluid, tmp_path, 20, ids=[0, 1])
    assert [frame.particles.types[k] for k in frame.particles.typeid] == (
        ["solvent"] * 2 + ["bead"] * 12 + ["bead-3"] * 5)
    assert_array_equal(frame.bonds.group, beads.bonds + 2)
    assert_allclose(frame.particles.mass[2:], beads.masses)
    assert_allclose(unwrapped_in(frame)[2:], beads.positions - 3 * (np.arange(3) < dim), atol=1e-4)


@pytest.mark.parametrize("dim, flow, gradient",
                         [(2, "x", "y"), (2, "y", "x"), *((3, *each) for each in SHEARS)])
def test_a_sheared_box_keeps_its_distances_and_its_handedness(dim, flow, gradient, tmp_path):
    fluid = csrd.Fluid(csrd.Model(dim=dim, per_cell=1, dt=1), (4, 5, 6)[:dim])
    csrd.Shear(fluid, 0.02, flow=flow, gradient=gradient)
    fluid.track_images()
    frame = run_with_both(fluid, tmp_path, 12)
    with _gsd.open_file(tmp_path / "run.gsd", "r") as file:
        turn = np.array(json.loads(_gsd.read_texts(file, 0, "csrd/record")[0])["turn"])
    assert np.linalg.det(turn) == pytest.approx(1)
    middle = np.diag(fluid.edges) / 2 * (np.arange(3) < dim)
    assert_allclose(unwrapped_in(frame) @ turn, fluid.unwrapped() - middle, atol=1e-4)
    assert_allclose(frame.particles.velocity @ turn, fluid.velocities, atol=1e-5)
    box = edges_of(frame)[:dim, :dim]
    assert_allclose(turn[:dim, :dim].T @ box @ turn[:dim, :dim], fluid.edges[:dim, :dim], atol=1e-5)
    assert np.all(abs(frame.particles.position[:, :dim] @ np.linalg.inv(box)) <= 0.5 + 1e-6)


def record(fluid, path, steps, mode="new"):
    with csrd.Trajectory(fluid, path, 2, ids=[0, 1], mode=mode) as trajectory:
        fluid.run(steps, trajectory)


def test_gsd_resumes_from_a_checkpoint(tmp_path):
    fluid, path = csrd.Fluid(box=2), tmp_path / "run.gsd"
    record(fluid, path, 4)
    saved = fluid.to_bytes()
    record(fluid, path, 10, "resume")
    record(csrd.Fluid.load(saved), path, 4, "resume")
    record(csrd.Fluid(box=2), tmp_path / "whole.gsd", 8)
    assert_same_frames(path, tmp_path / "whole.gsd")
    assert sorted(os.listdir(tmp_path)) == ["run.gsd", "whole.gsd"]


@pytest.mark.parametrize("mode", ["resume", "recover"])
@pytest.mark.parametrize("step", [0, 4, 5])
def test_gsd_keeps_the_frames_of_another_run(mode, step, tmp_path):
    path, other = tmp_path / "run.gsd", csrd.Fluid(box=2)
    record(csrd.Fluid(box=2), path, 20)
    before = path.read_bytes()
    other.velocities = other.velocities * (1 + step)
    other.track_images()
    other.run(step)
    with pytest.warns(UserWarning, match="another run"):
        record(other, path, 0, mode)
    assert (tmp_path / "run.old-1.gsd").read_bytes() == before
    assert steps_in(path) == list(range(0, step + 1, 2))


def test_gsd_warns_of_a_fluid_in_another_state(tmp_path):
    fluid, path = csrd.Fluid(box=2), tmp_path / "run.gsd"
    record(fluid, path, 4)
    fluid.velocities = fluid.velocities * 2
    with pytest.warns(UserWarning, match="not in its state"):
        record(fluid, path, 2, "resume")


def test_gsd_has_unbroken_paths_or_none(tmp_path):
    fluid, path = csrd.Fluid(csrd.Model(dt=1), 3), tmp_path / "run.gsd"
    with csrd.Trajectory(fluid, path) as trajectory:
        fluid.run(20, trajectory)
        fluid.track_images(0)
        with pytest.raises(csrd.StateError, match="afresh"):
            fluid.run(1, trajectory)
    frames = frames_in(path)
    for earlier, later in zip(frames, frames[1:]):
        assert_allclose(unwrapped_in(later) - unwrapped_in(earlier), earlier.particles.velocity,
                        atol=1e-4)


@pytest.mark.skipif(not csrd.HAS_H5MD, reason="needs HDF5")
def test_a_converted_file_names_what_it_lacks(tmp_path):
    fluid = csrd.Fluid(box=2)
    record(fluid, tmp_path / "run.h5md", 4)
    with pytest.warns(UserWarning, match="no image counts"):
        path = csrd.to_gsd(tmp_path / "run.h5md")
    with pytest.raises(csrd.FormatError, match="converted"):
        record(csrd.Fluid(box=2), path, 2, "resume")
    assert steps_in(path) == [0, 2, 4]


def test_unpacking_gives_no_other_attachment_and_a_mask_no_number(tmp_path):
    fluid = csrd.Fluid(box=2)
    first, _ = csrd.Measurement(fluid, "x"), csrd.Measurement(fluid, "z")
    packed = fluid.pack(first)
    csrd.Measurement(fluid, "y")
    assert fluid.unpack(packed).axes == "x"
    first.remove()
    with pytest.raises(csrd.StateError, match="removed"):
        fluid.unpack(packed)
    csrd.write_table(tmp_path / "t.csv", {"a": [1, 2], "b": np.ma.array([3, 4], mask=[0, 1])})
    assert (tmp_path / "t.csv").read_text() == "a,b\n1,3\n2,\n"


def test_gsd_refuses_what_would_spoil_it(tmp_path):
    fluid, path = csrd.Fluid(box=3), tmp_path / "run.gsd"
    with pytest.raises(csrd.FileError):
        record(fluid, path, 0, "resume")
    with pytest.raises(csrd.ArgumentError):
        csrd.Trajectory(fluid, path, ids=[10**6])
    with csrd.Trajectory(fluid, path, 2, ids=[0, 1]) as trajectory:
        fluid.run(2, trajectory)
        for mode in "replace", "resume":
            with pytest.raises(csrd.FileError, match="in use"):
                record(fluid, path, 0, mode)
        csrd.Bodies(fluid, csrd.Body(1))
        with pytest.raises(csrd.StateError, match="new ids"):
            fluid.run(2, trajectory)
    for other, mode, words in ((fluid, "new", "exists"), (fluid, "resume", "renumberings"),
                               (csrd.Fluid(box=3, seed=2), "resume", "another seed")):
        with pytest.raises(csrd.Error, match=words):
            record(other, path, 0, mode)
    assert steps_in(path) == [0, 2]
    path.write_bytes(b"something else")
    with pytest.warns(UserWarning, match="damaged"):
        record(fluid, path, 0, "recover")
    assert (tmp_path / "run.old-1.gsd").read_bytes() == b"something else"


@pytest.fixture
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    yield lambda size: resource.setrlimit(resource.RLIMIT_FSIZE, (size or limits[0], limits[1]))
    resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_gsd_resumes_after_a_full_disk(tmp_path, full_disk):
    fluid, path = csrd.Fluid(box=4), tmp_path / "run.gsd"
    with csrd.Trajectory(fluid, path) as trajectory:
        fluid.run(3, trajectory)
        full_disk(path.stat().st_size + 20000)
        with pytest.raises(csrd.FileError):
            fluid.run(3, trajectory)
        full_disk(None)
    with csrd.Trajectory(fluid, path, mode="resume") as trajectory:
        fluid.run(2, trajectory)
    assert steps_in(path) == list(range(7))
    assert_allclose(frames_in(path)[-1].particles.velocity, fluid.velocities, atol=1e-5)


@pytest.mark.skipif(not csrd.HAS_H5MD, reason="it reads H5MD")
def test_the_converter_replaces_nothing_unasked(tmp_path):
    record(csrd.Fluid(box=2), tmp_path / "run.h5md", 4)
    (tmp_path / "run.gsd").write_text("mine")
    command = [sys.executable, "-c", "import csrd.convert as c; c.main()", tmp_path / "run.h5md"]
    refused = subprocess.run(command, capture_output=True, text=True)
    assert refused.returncode == 1 and "exists" in refused.stderr
    with pytest.raises(csrd.FileError, match="as HDF5"):
        csrd.to_gsd(tmp_path / "run.gsd", tmp_path / "other.gsd")
    subprocess.run([*command, "--replace"], check=True, capture_output=True)
    assert steps_in(tmp_path / "run.gsd") == [0, 2, 4]


@pytest.mark.skipif(not csrd.HAS_H5MD, reason="it writes H5MD")
def test_saving_tells_the_trajectory_of_the_checkpoint(tmp_path):
    fluid, path = csrd.Fluid(box=2), tmp_path / "run.h5md"
    with csrd.Trajectory(fluid, path, 2, ids=[0, 1]) as trajectory:
        fluid.run(5, trajectory)
        fluid.save(tmp_path / "fluid.csrd")
        fluid.run(9, trajectory)
    record(csrd.Fluid.load(tmp_path / "fluid.csrd"), path, 1, "resume")
    assert sorted(os.listdir(tmp_path)) == ["fluid.csrd", "run.h5md"]


def test_a_picture_is_replaced_whole_or_not_at_all(tmp_path, full_disk, monkeypatch):
    fluid = csrd.Fluid(box=3)
    profile = csrd.Measurement(fluid, "z")
    fluid.run(20)
    for name in "profile.png", "film.gif":
        (tmp_path / name).write_text("earlier")
    full_disk(2000)
    with pytest.raises(OSError):
        csrd.plot.profile(profile, path=tmp_path / "profile.png")
    full_disk(None)
    run = csrd.Fluid.run

    def interrupted(self, *arguments, **options):
        if self.step_number > 20:
            raise KeyboardInterrupt
        run(self, *arguments, **options)

    monkeypatch.setattr(csrd.Fluid, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        csrd.plot.animate(fluid, tmp_path / "film.gif", frames=3, steps=2)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"] * 2


@pytest.mark.parametrize("in_the_note", [False, True])
def test_a_job_resumes_with_its_observables(in_the_note):
    def start():
        fluid = csrd.Fluid(box=6, threads=1)
        spheres = csrd.Bodies(fluid, *[csrd.Body(1, motion="free")] * 2, scatter=True)
        return fluid, [csrd.Series(fluid, lambda: fluid.totals.energy, 2), csrd.Load(spheres, 2),
                       csrd.Diffusion(spheres, 0.2), csrd.Diffusion(fluid, 0.2),
                       csrd.PairCorrelation(spheres, [2, 3], 2), csrd.Measurement(fluid, "z")]

    whole, expected = start()
    whole.run(50, *expected)
    fluid, observers = start()
    fluid.run(25, *observers)
    if in_the_note:
        fluid.note = fluid.pack(observers)
        fluid = csrd.Fluid.load(fluid.to_bytes())
        observers = fluid.unpack(fluid.note)
    else:
        fluid, observers = pickle.loads(pickle.dumps((fluid, observers)))
    assert observers[0].mean().value > 0
    observers[0].function = lambda: fluid.totals.energy
    fluid.run(25, *observers)
    for one, other in zip(observers[:-1], expected):
        assert_array_equal(one.samples, other.samples)
    assert_array_equal(observers[-1].read().velocity.error, expected[-1].read().velocity.error)


def test_a_mobility_pickles_and_a_lost_function_is_named():
    fluid = csrd.Fluid(box=5)
    pull = csrd.Mobility(csrd.Bodies(fluid, csrd.Body(1, motion="free")), (1, 0, 0))
    pull, series = pickle.loads(pickle.dumps((pull, csrd.Series(fluid, lambda: 1))))
    pull.fluid.run(100, pull)
    assert pull.mobility().value.shape == (3,)
    with pytest.raises(csrd.StateError, match="set it again"):
        series.sample()


@pytest.mark.parametrize("asked, usual, taken", [(0, 3, 3), (4, 1, 1), (2, 3, 2)])
def test_a_pickled_fluid_takes_its_receivers_threads(asked, usual, taken):
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).threads)"
    printed = subprocess.check_output([sys.executable, "-c", program],
                                      input=pickle.dumps(csrd.Fluid(box=40, threads=asked)),
                                      env={**os.environ, "OMP_NUM_THREADS": str(usual)})
    assert int(printed) == taken
