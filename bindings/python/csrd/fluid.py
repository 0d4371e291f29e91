"""The solvent."""

from __future__ import annotations

import io
import math
import operator
import pickle
import threading
import warnings
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Callable, Iterator, Literal, Protocol, Sequence
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._attachment import STORED_KINDS, A, Handle
from ._convert import (AXES, Floats, Path, Vector, choice, frozen, made, numbers, pointer, sides,
                       string, unpack, vectors)
from ._goal import Goal
from ._library import call, ffi, function, lib, progress_bar, text, watching
from .errors import ArgumentError, DoubtfulResult, StateError
from .layers import LayerTotals
from .model import Model, Theory, theory_from
from .results import Estimate, Record
from .solutes import Solutes

if TYPE_CHECKING:
    from .mpi import Decomposition

Kernel = Literal["auto", "baseline", "avx2", "avx512"]
Precision = Literal["double", "single"]
Ids = Any  # integers, or None for all the particles


class Observer(Protocol):
    """What `Fluid.run` samples, after each step whose number is a multiple of `every`."""

    every: int

    def sample(self) -> None:
        """Take one sample."""


class Totals(Record):
    """Sums over the solvent. The temperature is that of the motion about the mean flow."""

    particles: int
    momentum: Floats
    energy: float
    temperature: float


class LocalParticles(Record):
    """The particles of this rank, in no particular order."""

    ids: NDArray[np.int64]
    positions: Floats
    velocities: Floats
    species: NDArray[np.uint8]


def available_kernels() -> list[str]:
    """The vector paths that this build and this processor can run."""
    return [text(function("kernel_name")(number))
            for number in sorted(ffi.typeof("csrd_kernel").elements)
            if function("kernel_is_available")(number)]


def _placement(threads: int, kernel: Kernel, decomposition: Decomposition | None) -> dict[str, Any]:
    return {"threads": threads, "kernel": kernel,
            "decomposition": decomposition and decomposition._pointer()}


def fluid_options(model: Model | None, box: int | Sequence[int], seed: int, threads: int,
                  kernel: Kernel, decomposition: Decomposition | None, **others: Any) -> Any:
    """C's csrd_fluid_options."""
    model = Model() if model is None else model
    if not isinstance(model, Model):
        raise TypeError(f"model is {model!r}, but must be a csrd.Model")
    return made("fluid", {"model": model, "box": sides(box, model.dim), "seed": seed,
                          **_placement(threads, kernel, decomposition), **others},
                dim=model.dim)


class Fluid:
    """A periodic box of solvent at its temperature. `box` is in cells: one side, or one an axis.

    One `seed` gives one trajectory on any `threads`, `kernel` and `decomposition`. A fluid pickles
    and copies with all that is attached to it. Its arrays are read-only copies, in the order of the
    particles' ids: assign to `positions`, `velocities` or `species` to change them.
    """

    __slots__ = ("_pointer", "_lock", "_handles", "_is_running", "_dim", "_threads_given",
                 "_trajectories", "__weakref__")

    def __init__(self, model: Model | None = None, box: int | Sequence[int] = 20, *, seed: int = 1,
                 origin: Vector = (0, 0, 0), grid_shift: bool = True, empty: bool = False,
                 precision: Precision = "double", threads: int = 0, kernel: Kernel = "auto",
                 decomposition: Decomposition | None = None) -> None:
        options = fluid_options(model, box, seed, threads, kernel, decomposition, origin=origin,
                                grid_shift=grid_shift, empty=empty, precision=precision)
        self._start(threads, "fluid_create", options)

    def _start(self, threads: int, name: str, *arguments: Any) -> Fluid:
        self._pointer: Any = None
        self._lock, self._is_running = threading.RLock(), False
        self._handles: list[Handle] = []
        self._threads_given = threads
        self._trajectories: WeakSet[Any] = WeakSet()
        created = ffi.new("csrd_fluid **")
        call(name, *arguments, created)
        self._pointer = created[0]
        self._dim = self.model.dim
        for kind in STORED_KINDS:
            self._claim(kind)
        return self

    def _claim(self, kind: type[A]) -> None:
        with suppress(StateError):  # when none is left
            while True:
                kind.__new__(kind)._create(self, verb="claim")

    def _alive(self) -> Any:
        if self._pointer is None:
            raise StateError("the fluid has been closed")
        if self._is_running:
            raise StateError("the fluid is in the middle of a run")
        return self._pointer

    def _call(self, name: str, *arguments: Any) -> None:
        with self._lock:
            call(name, self._alive(), *arguments)

    def _ask(self, name: str, *arguments: Any) -> int:
        with self._lock:
            return int(function("fluid_" + name)(self._alive(), *arguments))

    def _get(self, name: str, cname: str) -> Any:
        result = ffi.new(cname)
        self._call(name, result)
        return result

    def _options(self) -> Any:
        return self._get("fluid_get_options", "csrd_fluid_options *")

    def close(self) -> None:
        """Free it now, with its attachments. Under MPI, do so on all ranks together."""
        with self._lock:
            if self._pointer is None:
                return
            fluid, self._pointer = self._alive(), None
            function("fluid_destroy")(fluid)
            while self._handles:
                self._handles.pop().destroy()

    def __del__(self) -> None:
        if getattr(self, "_pointer", None) is not None:
            self.close()

    def __enter__(self) -> Fluid:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        if self._pointer is None:
            return "<Fluid: closed>"
        return (f"<Fluid: {self.model}; {' × '.join(map(str, self.box))} cells, "
                f"{self.particle_count} particles, step {self.step_number}>")

    def attachments(self, kind: type[A]) -> list[A]:
        """Those of one kind, such as csrd.Wall, in the order of their creation."""
        return [kind._wrap(self, each) for each in self._handles if issubclass(each.kind, kind)]

    # Settings

    @property
    def model(self) -> Model:
        """The parameters, with the angles and the density as they are now."""
        model: Model = unpack(self._options()[0])["model"]
        return model

    def theory(self) -> Theory:
        """The best prediction for it: in its box, at its true density, and with its Thermostat.

        Without one, it is at the kT of its warm surfaces if they agree, and else at the model's.
        """
        return theory_from(self.model, self._get("fluid_get_theory", "csrd_theory *"))

    @property
    def box(self) -> tuple[int, ...]:
        """The sides in cells, one for each dimension."""
        options = self._options()  # its arrays do not keep it alive
        return tuple(options.box)[:self._dim]

    @property
    def origin(self) -> Floats:
        """The box's lowest corner."""
        options = self._options()
        return frozen(np.array(list(options.origin)))

    @property
    def edges(self) -> Floats:
        """The box's edges as rows, in lengths. Under shear one of them leans."""
        rows = self._get("fluid_get_edges", "double[3][3]")
        return frozen(np.array([list(row) for row in rows]))

    @property
    def periodic(self) -> tuple[bool, ...]:
        """Whether each axis is periodic, and not closed by walls."""
        return tuple(bool(self._ask("is_periodic", choice("csrd_axis", axis, "axis")))
                     for axis in AXES[:self._dim])

    @property
    def threads(self) -> int:
        """How many it runs on."""
        return int(self._options().threads)

    @property
    def precision(self) -> str:
        """How it stores its particles. Its arrays hold doubles either way."""
        return text(function("precision_name")(self._options().precision))

    @property
    def seed(self) -> int:
        """Set it for independent runs from one state."""
        return int(self._options().seed)

    @seed.setter
    def seed(self, seed: int) -> None:
        self._call("fluid_set_seed", made("fluid", {"seed": seed}).seed)

    @property
    def tracked_since(self) -> int | None:
        """The step from which `unwrapped` counts. Paths break where it changes."""
        since = self._ask("tracked_since")
        return since if since >= 0 else None

    @property
    def step_number(self) -> int:
        """The collisions so far. With the seed it decides the coming random numbers."""
        return self._ask("step_number")

    @step_number.setter
    def step_number(self, step: int) -> None:
        self._call("fluid_set_step_number", step)

    @property
    def substeps(self) -> int:
        """Those of beads and interactions in a step. Set it to None for the library's choice."""
        return int(self._get("fluid_get_substeps", "int64_t *")[0])

    @substeps.setter
    def substeps(self, substeps: int | None) -> None:
        self._call("fluid_set_substeps", substeps or 0)

    def set_angles(self, *, omega: float | None = None, theta: float | None = None) -> None:
        """Change the model's angles, from the next collision on."""
        model = self.model
        self._call("fluid_set_angles", model.omega if omega is None else omega,
                   model.theta if theta is None else theta)

    # Stepping

    def _call_with(self, name: str, solutes: Solutes | None, *arguments: Any) -> None:
        if solutes is None:
            return self._call(name, *arguments)
        struct, _kept = solutes._struct(self._dim)
        self._call(name if name == "fluid_bounce" else name + "_with", struct, *arguments)

    def step(self, solutes: Solutes | None = None) -> None:
        """Stream for dt, and collide. `solutes` join the collision; move them for dt first."""
        self._call_with("fluid_step", solutes)

    def stream(self, duration: float, solutes: Solutes | None = None) -> None:
        """The first half of a step, for up to dt. It moves any `solutes` too, with bounces."""
        self._call_with("fluid_stream", solutes, duration)

    def collide(self, solutes: Solutes | None = None) -> None:
        """The second half."""
        self._call_with("fluid_collide", solutes)

    def bounce(self, solutes: Solutes, duration: float) -> None:
        """Bounce solutes that you have moved by their velocity times `duration` off the walls."""
        self._call_with("fluid_bounce", solutes, duration)

    @contextmanager
    def _running(self) -> Iterator[Any]:
        """A signal's handler can run inside the call, and must not touch the fluid there."""
        with self._lock:
            fluid = self._alive()
            try:
                self._is_running = True
                yield fluid
            finally:
                self._is_running = False

    def _run(self, steps: int, observers: Sequence[Observer],
             show: Callable[[float], None]) -> None:
        for each in observers:
            if not hasattr(each, "sample"):
                raise TypeError(f"{each!r} is not an observer; for solutes, loop over `step`")
            if getattr(each, "fluid", self) is not self:
                raise ArgumentError(f"the {type(each).__name__} belongs to another fluid")
            if getattr(each, "solutes", None) is not None:
                raise StateError("run does not move lent solutes, so the trajectory would hold "
                                 "them frozen; loop over `step` and `write`, or use csrd.Beads")
            getattr(each, "catch_up", lambda: None)()
        done = 0
        while True:
            number = self.step_number
            now = min([steps - done, *(each.every - number % each.every for each in observers)])
            with self._running() as fluid, watching(lambda part: show(done + part * now)) as watch:
                call("fluid_run", fluid, now, watch)
            done += now
            for each in observers:
                if now > 0 and (number + now) % each.every == 0:
                    each.sample()
            show(done)
            if done == steps:
                return

    def run(self, steps: int, *observers: Observer, progress: bool | None = None) -> None:
        """Take `steps` steps, and sample the `observers` on the way.

        It shows its progress on a terminal or in a notebook, unless you say otherwise. At Ctrl-C
        it stops after a whole step, and the fluid can go on.
        """
        with progress_bar("running", progress if self.rank == 0 else False) as show:
            self._run(steps, observers, lambda done: show(done / max(steps, 1)))

    def run_until(self, estimate: Callable[[], Estimate], *observers: Observer, error: float = 0,
                  relative: float = 0, least: int = 1000, most: int = 10_000_000,
                  progress: bool | None = None) -> Estimate:
        """Run until all of `estimate()` has at most this `error`, or this `relative` one.

        It confirms that error on a run of twice the length before it stops. It warns if `most`
        steps were not enough, or if the estimate is flagged.
        """
        goal = Goal(estimate, error, relative, has_observers=bool(observers))
        done, planned, most = 0, int(min(max(least, 1), most)), int(most)
        with progress_bar("running", progress if self.rank == 0 else False) as show:
            while done < planned:
                self._run(planned - done, observers, lambda more: show((done + more) / planned))
                done, planned = planned, min(most, math.ceil(planned * goal.growth_needed()))
        found = estimate()
        if not goal.is_met:
            warnings.warn(f"{most} steps did not reach the error", DoubtfulResult, stacklevel=2)
        elif found.is_doubtful:
            warnings.warn(f"the estimate is flagged: {', '.join(found.doubts)}", DoubtfulResult,
                          stacklevel=2)
        return found

    # Particles

    @property
    def particle_count(self) -> int:
        """The solvent's particles, on all ranks."""
        return self._ask("particle_count")

    @property
    def totals(self) -> Totals:
        """The solvent's momentum, energy and temperature."""
        return Totals(**unpack(self._get("fluid_get_totals", "csrd_totals *")[0]))

    @property
    def layer_totals(self) -> LayerTotals:
        """The energy in layers, the chemical work, and the densities outside them."""
        return LayerTotals(**unpack(self._get("fluid_get_layer_totals", "csrd_layer_totals *")[0]))

    @property
    def hash(self) -> int:
        """Of every particle's state: the command's `state_hash`."""
        return int(self._get("fluid_get_hash", "uint64_t *")[0])

    def _choose(self, ids: Ids, usual: int) -> tuple[int, Any]:
        if ids is None:
            return usual, ffi.NULL
        chosen = numbers(ids, "ids", np.int64)
        if chosen.ndim != 1 or np.asarray(ids).dtype == bool:
            raise ArgumentError("ids must be a list of integers")
        return len(chosen), pointer("int64_t", chosen)

    def _read(self, ids: Ids, slot: int) -> NDArray[Any]:
        count, chosen = self._choose(ids, self.particle_count)
        array = np.empty((count, 3)) if slot < 2 else np.empty(count, np.uint8)
        slots = [ffi.NULL] * 3
        slots[slot] = pointer("double" if slot < 2 else "uint8_t", array)
        self._call("fluid_read", count, chosen, *slots)
        return array

    def read(self, ids: Ids = None) -> tuple[Floats, Floats, NDArray[np.uint8]]:
        """The positions, velocities and species of some particles, as arrays of your own."""
        return self._read(ids, 0), self._read(ids, 1), self._read(ids, 2)

    def _given(self, count: int, positions: ArrayLike | None, velocities: ArrayLike | None,
               species: ArrayLike | None) -> list[Any]:
        labels = None if species is None else numbers(species, "species", np.uint8)
        if labels is not None and labels.shape != (count,):
            raise ArgumentError(f"species has the shape {labels.shape}, but must have ({count},)")
        return [*(pointer("double", None if each is None else vectors(each, name, self._dim, count))
                  for name, each in (("positions", positions), ("velocities", velocities))),
                pointer("uint8_t", labels)]

    def write(self, ids: Ids = None, *, positions: ArrayLike | None = None,
              velocities: ArrayLike | None = None, species: ArrayLike | None = None) -> None:
        """Overwrite what you give, of some particles or of all."""
        count, chosen = self._choose(ids, self.particle_count)
        self._call("fluid_write", count, chosen,
                   *self._given(count, positions, velocities, species))

    def replace(self, positions: ArrayLike, velocities: ArrayLike,
                species: ArrayLike | None = None) -> None:
        """Replace all the particles by any number of your own."""
        count = len(vectors(positions, "positions", self._dim))
        self._call("fluid_replace", count, *self._given(count, positions, velocities, species))

    @property
    def positions(self) -> Floats:
        """In the box, with the shape (N, 3) in 2D too."""
        return frozen(self._read(None, 0))

    @positions.setter
    def positions(self, positions: ArrayLike) -> None:
        self.write(positions=positions)

    @property
    def velocities(self) -> Floats:
        """With the shape (N, 3)."""
        return frozen(self._read(None, 1))

    @velocities.setter
    def velocities(self, velocities: ArrayLike) -> None:
        self.write(velocities=velocities)

    @property
    def species(self) -> NDArray[np.uint8]:
        """Labels from 0 to 255, which only layers and forces on one species tell apart."""
        return frozen(self._read(None, 2))

    @species.setter
    def species(self, species: ArrayLike) -> None:
        self.write(species=species)

    def track_images(self, count: int | None = None) -> None:
        """Count the laps of the first `count` particles, or of all; 0 stops. Add solids first.

        A larger count than before keeps the laps so far.
        """
        self._call("fluid_track_images", lib.CSRD_ALL_PARTICLES if count is None else count)

    @property
    def tracked_count(self) -> int:
        """How many particles have their laps counted."""
        return self._ask("tracked_count")

    def _read_tracked(self, name: str, cname: str, dtype: Any, ids: Ids) -> NDArray[Any]:
        if self.tracked_count == 0:
            raise StateError("no images are tracked: call track_images, after adding any solids")
        count, chosen = self._choose(ids, self.tracked_count)
        array = np.empty((count, 3), dtype)
        self._call(name, count, chosen, pointer(cname, array))
        return array

    def unwrapped(self, ids: Ids = None) -> Floats:
        """The positions of tracked particles, had they never been wrapped into the box."""
        return self._read_tracked("fluid_read_unwrapped", "double", np.float64, ids)

    def images(self, ids: Ids = None) -> NDArray[np.int32]:
        """Their laps along each edge."""
        return self._read_tracked("fluid_read_images", "int32_t", np.int32, ids)

    # Ranks

    @property
    def rank(self) -> int:
        """This process's rank among those that share the fluid: 0 without MPI."""
        return self._ask("rank")

    @property
    def local_box(self) -> tuple[Floats, Floats]:
        """The corners of this rank's part of the box."""
        low, high = np.empty(3), np.empty(3)
        self._call("fluid_get_local_box", pointer("double", low), pointer("double", high))
        return low, high

    def read_local(self) -> LocalParticles:
        """This rank's particles, with no communication."""
        count = self._ask("local_count")
        ids, species = np.empty(count, np.int64), np.empty(count, np.uint8)
        x, v = np.empty((count, 3)), np.empty((count, 3))
        self._call("fluid_read_local", count, pointer("int64_t", ids), pointer("double", x),
                   pointer("double", v), pointer("uint8_t", species))
        return LocalParticles(ids=ids, positions=x, velocities=v, species=species)

    def agree(self, failure: str | None = None) -> None:
        """Raise StateError on every rank if any passes the message of a `failure`."""
        status = lib.CSRD_OK if failure is None else lib.CSRD_ERROR_STATE
        error = ffi.new("csrd_error *", [status, (failure or "").encode()[:500]])
        if self._ask("agree", status, error):
            raise StateError(text(error.message))

    # Checkpoints

    def _sync_trajectories(self) -> None:
        for each in sorted(self._trajectories, key=operator.attrgetter("_number")):
            if each._is_open:
                each.sync()

    def save(self, path: Path) -> None:
        """Write a checkpoint, which replaces any older one only once it is whole.

        Its open trajectories are synced first.
        """
        self._sync_trajectories()
        self._call("checkpoint_save", string(path, "path"))

    def to_bytes(self) -> bytes:
        """The bytes of that file."""
        self._sync_trajectories()
        with self._lock:
            memory = ffi.new("char[]", self._get("checkpoint_get_size", "size_t *")[0])
            self._call("checkpoint_save_memory", len(memory), memory)
        return bytes(ffi.buffer(memory))

    @classmethod
    def load(cls, source: Path | bytes, *, threads: int = 0, kernel: Kernel = "auto",
             decomposition: Decomposition | None = None, most_cells: int = 0) -> Fluid:
        """The fluid in a checkpoint's file or bytes. `attachments` gives what it had attached."""
        options = made("checkpoint", {"most_cells": most_cells,
                                      **_placement(threads, kernel, decomposition)})
        if isinstance(source, bytes):
            return cls.__new__(cls)._start(threads, "checkpoint_load_memory", len(source),
                                           ffi.from_buffer(source), options)
        return cls.__new__(cls)._start(threads, "checkpoint_load", string(source, "path"), options)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the rank that sends an object pickles it, and it would wait for the others."""
        low, high = self.local_box
        if not np.allclose((high - low)[:self._dim] / self.model.cell, self.box):
            raise TypeError("a fluid that is spread over ranks cannot be pickled; call save or "
                            "to_bytes on all of them, and use pack for its observables")
        return _unpickle, (self.to_bytes(), self._threads_given, math.prod(self.box))

    def __copy__(self, memo: object = None) -> Fluid:
        return Fluid.load(self.to_bytes(), threads=self._threads_given,
                          most_cells=math.prod(self.box))

    __deepcopy__ = __copy__

    def pack(self, things: Any) -> bytes:
        """Pickle observables, attachments and whatever else, without this fluid: for its `note`."""
        fluid, stream = self, io.BytesIO()

        class Packer(pickle.Pickler):
            def persistent_id(self, thing: Any) -> str | None:
                return "fluid" if thing is fluid else None

        Packer(stream).dump(things)
        return stream.getvalue()

    def unpack(self, packed: bytes) -> Any:
        """Those things again, now of this fluid. Like any pickle, they must be ones you trust."""
        fluid = self

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, name: Any) -> Fluid:
                return fluid

        return Unpacker(io.BytesIO(packed)).load()

    @property
    def note(self) -> bytes:
        """Bytes of your own, which a checkpoint holds with the fluid."""
        size = ffi.new("size_t *")
        with self._lock:
            self._call("checkpoint_get_note", 0, ffi.NULL, size)
            memory = ffi.new("char[]", size[0])
            self._call("checkpoint_get_note", size[0], memory, size)
        return bytes(ffi.buffer(memory))

    @note.setter
    def note(self, note: bytes) -> None:
        memory = ffi.from_buffer(note)
        self._call("checkpoint_set_note", len(memory), memory)


def _unpickle(checkpoint: bytes, threads: int, cells: int) -> Fluid:
    """It takes this process's usual threads, or fewer if its maker asked for fewer."""
    usual = Fluid(box=1, empty=True).threads
    return Fluid.load(checkpoint, threads=threads if threads < usual else 0, most_cells=cells)
