"""Observables with errors. Make one after the warm-up, and pass it to `Fluid.run`."""

from __future__ import annotations

import dataclasses
import functools
import math
import operator
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

from ._convert import Floats, Vector, frozen, numbers, vector
from ._library import call, ffi, lib
from .beads import Beads, Molecules
from .bodies import Bodies, SiteBodies
from .driving import Force, Shear
from .errors import ArgumentError, StateError, TooFewSamples
from .fluid import Fluid
from .results import DiffusionTensor, Estimate, diffusion_tensor, mean
from .surfaces import Obstacle, Surface

AnyBodies = Union[Bodies, SiteBodies]

USUAL_TRACERS = 1000

# In the bodies' mean spacings: how far they must diffuse for g(r), and the stride that is measured.
ENOUGH_TRAVEL, STRIDE = 2, 0.1


class Observable:
    """Samples of a fluid, at every step whose number is a multiple of `every`."""

    _watched = b""  # a csrd_watch
    _first_basis: object = None
    _BROKEN = ""  # what a change of `_basis` means

    def __init__(self, fluid: Fluid, every: int) -> None:
        if operator.index(every) < 1:
            raise ArgumentError(f"every is {every}, but must be at least 1")
        self.fluid, self.every = fluid, every
        self.samples: list[Floats] = []
        self._first_step = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_first_basis": None}  # a copy of the fluid counts afresh

    def _basis(self) -> object:
        """Whatever must stay the same for the samples to be one series."""
        return None

    def _watch(self) -> Any:
        watch = ffi.new("csrd_watch *")
        ffi.memmove(watch, self._watched, len(self._watched))
        return watch

    def _look(self) -> None:
        watch = self._watch()
        with self.fluid._lock:
            call("watch_look", watch, self.fluid._alive())
        self._watched = bytes(ffi.buffer(watch))

    def _doubted(self, estimate: Estimate) -> Estimate:
        doubts = ffi.new("csrd_doubts *")
        call("watch_get_doubts", self._watch(), doubts)
        return estimate._doubted(doubts)

    def _take(self) -> ArrayLike:
        raise NotImplementedError

    def _next_step(self) -> int:
        return self._first_step + len(self.samples) * self.every

    def sample(self) -> None:
        """Take one. In a loop of your own, call it every `every` steps."""
        step = self.fluid.step_number
        if not self.samples:
            self._first_step = step
        if step != self._next_step():
            raise StateError(f"the next sample was due at step {self._next_step()}, and this is "
                             f"{step}; reset the {type(self).__name__} after a gap")
        if not self.samples or self._first_basis is None:
            self._first_basis = self._basis()
        if self._basis() != self._first_basis:
            raise StateError(f"{self._BROKEN} since the first sample; "
                             f"reset the {type(self).__name__}")
        taken = numbers(self._take(), "the sample").copy()
        self._look()
        self.samples.append(taken)

    def catch_up(self) -> None:
        """Take the sample that an interrupt has left out, if there is one."""
        if self.samples and self.fluid.step_number == self._next_step():
            self.sample()

    def reset(self) -> None:
        """Forget the samples so far."""
        self.samples, self._watched = [], b""

    def _series(self, spare: int = 1) -> Floats:
        if len(self.samples) < lib.CSRD_LEAST_SAMPLES + spare:
            raise TooFewSamples(f"the {type(self).__name__} has {len(self.samples)} samples, but "
                                f"needs {lib.CSRD_LEAST_SAMPLES + spare}: pass it to Fluid.run")
        return np.array(self.samples)

    @property
    def interval(self) -> float:
        """The time between samples."""
        return self.every * self.fluid.model.dt


class Series(Observable):
    """The mean of whatever `function()` gives: a number, or an array.

    A lambda or a local function is left out of a pickle. Set `function` again to go on sampling.
    """

    def __init__(self, fluid: Fluid, function: Any, every: int = 10) -> None:
        super().__init__(fluid, every)
        self.function = function

    def __getstate__(self) -> dict[str, Any]:
        is_local = "<" in getattr(self.function, "__qualname__", "")
        return {**super().__getstate__(), "function": None if is_local else self.function}

    def _take(self) -> ArrayLike:
        if self.function is None:
            raise StateError("the Series has no function, as a lambda is not pickled; set it again")
        return np.asarray(self.function())

    def mean(self) -> Estimate:
        """With its error."""
        return self._doubted(mean(self._series()))


class Load(Observable):
    """The mean force and torque of the solvent and solutes on bodies, or the force on a surface.

    A Force's pressure drop is no part of it. It follows their impulses, so it refuses to go on
    once those have been reset.
    """

    _BROKEN = "the impulses have been reset, or bodies have come or gone,"

    def __init__(self, target: AnyBodies | Surface, every: int = 10) -> None:
        if not isinstance(target, (Bodies, SiteBodies, Surface)):
            raise TypeError("target must be a fluid's bodies, one wall or one obstacle")
        super().__init__(target.fluid, every)
        self.target = target

    def _basis(self) -> object:
        handle = self.target._handle
        return handle.resets, handle.removals, isinstance(self.target, Surface) or len(self.target)

    def _rate(self, kind: int, conserved: bool) -> Estimate:
        impulses = np.diff(self._series()[:, kind], axis=0)
        return self._doubted(mean(impulses / self.interval, conserved=conserved))

    def _take(self) -> ArrayLike:
        if isinstance(self.target, Surface):
            return np.array([self.target.uptake.momentum])
        impulses = self.target.impulses
        return np.array([impulses.momentum, impulses.angular_momentum])

    def force(self) -> Estimate:
        """A vector, or one for each body."""
        fluid = self.fluid
        bodies: list[AnyBodies] = [*fluid.attachments(Bodies), *fluid.attachments(SiteBodies)]
        solids = len(fluid.attachments(Surface)) + sum(map(len, bodies))
        has_other_sinks = bool(fluid.attachments(Beads)) or bool(fluid.attachments(Shear)) or any(
            each.drag or each.rotation.any() or each.magnetic.any()
            for each in fluid.attachments(Force))
        return self._rate(0, conserved=solids == 1 and not has_other_sinks)

    def torque(self) -> Estimate:
        """On each body, about its centre."""
        if isinstance(self.target, Surface):
            raise StateError("only bodies record a torque")
        return self._rate(1, conserved=False)


def _check_unbounded(fluid: Fluid, what: str) -> None:
    obstacles, shears = fluid.attachments(Obstacle), fluid.attachments(Shear)
    if not all(fluid.periodic) or obstacles or shears:
        raise StateError(f"{what} needs a plain periodic box, without walls, obstacles or shear")


def _mean_flow(fluid: Fluid) -> Floats:
    totals = fluid.totals
    return totals.momentum / (totals.particles * fluid.model.mass)


def _relative_velocities(places: Floats, flows: Floats, interval: float) -> Floats:
    """A body's from each sample to the next, against the solvent's."""
    return np.diff(places, axis=0) / interval - (flows[1:] + flows[:-1]) / 2


class Mobility(Observable):
    """Pulls a lone free sphere through a periodic box, and gives the solvent the opposite force.

    The pull acts from now on, so warm up before you pass it to `run`. Add a Thermostat. A later
    Mobility takes the pull over.
    """

    def __init__(self, bodies: Bodies, force: Vector, every: int = 10) -> None:
        super().__init__(bodies.fluid, every)
        fluid = bodies.fluid
        _check_unbounded(fluid, "a mobility")
        if len(bodies) != 1 or bodies[0].motion == "driven" or bodies[0].hollow:
            raise StateError("a mobility needs one body, which is a free sphere")
        self.bodies, self._force = bodies, frozen(vector(force, "force", fluid._dim).copy())
        if not np.any(self.force):
            raise ArgumentError("force is zero")
        earlier = fluid.attachments(Force)
        if earlier and not self._is_balanced():
            raise StateError("a mobility needs a fluid with no other Force")
        bodies.set(0, force=self.force)
        self.counterforce = earlier[0] if earlier else Force(fluid)
        self.counterforce.uniform = -self.force / fluid.particle_count

    @property
    def force(self) -> Floats:
        """The pull on the sphere."""
        return self._force

    def _is_balanced(self) -> bool:
        forces = self.fluid.attachments(Force)
        return len(forces) == 1 and np.array_equal(
            forces[0].uniform, -self.bodies.forces[0] / self.fluid.particle_count)

    def _take(self) -> ArrayLike:
        if not (np.array_equal(self.bodies.forces[0], self.force) and self._is_balanced()):
            raise StateError("the forces have changed; make a new Mobility for another pull")
        return np.array([self.bodies.positions[0], _mean_flow(self.fluid)])

    def mobility(self) -> Estimate:
        """The velocity over the force's size, to compare with `Theory.mobility` @ its direction.

        As there, the opposite force counts as spread over the whole volume, the sphere's too, and
        the velocity is relative to that volume's mean. Each brings a factor of the fluid's share.
        It is also `too_fast` if the speed times the box's side is over three times ν.
        """
        places, flows = self._series().swapaxes(0, 1)
        relative = _relative_velocities(places, flows, self.interval)
        box = np.prod(np.diag(self.fluid.edges)[:self.fluid._dim])
        share = 1 - self.bodies[0].volume(self.fluid) / box
        velocity = self._doubted(mean(relative))
        if self._has_inertia(velocity):
            velocity = dataclasses.replace(velocity, too_fast=True)
        return velocity * float(share**2 / np.linalg.norm(self.force))

    def _has_inertia(self, velocity: Estimate) -> bool:
        """Whether the box's Reynolds number is over 3, where inertia adds 4% to the lift."""
        speed = np.linalg.norm(velocity.value) - 2 * np.max(velocity.error)
        side = np.min(np.diag(self.fluid.edges)[:self.fluid._dim])
        return bool(speed * side > 3 * self._kinematic_viscosity)

    @functools.cached_property
    def _kinematic_viscosity(self) -> float:
        return float(self.fluid.model.theory(correlations=False).kinematic_viscosity)


def _can_diffuse(body: Any, dim: int) -> bool:
    return body.motion != "driven" and not all(getattr(body, "lock_velocity", [False])[:dim])


def _check_memory(memory: float) -> None:
    if not 0 < memory < math.inf:
        raise ArgumentError(f"memory is {memory}, but must be a time above 0")


def _check_ids(ids: NDArray[np.int64], molecules: Molecules) -> None:
    if not np.all((0 <= ids) & (ids < len(molecules))):
        raise ArgumentError(f"ids must be those of the {len(molecules)} molecules, and not of "
                            "their beads; see Beads.molecule_ids")


class Diffusion(Observable):
    """The diffusion tensor, odd part included, of bodies, beads, molecules or the solvent.

    `ids` chooses them: by default all that are free to move, or 1000 of the solvent's particles.
    `memory` is a time that outlasts the memory of their velocities. The result should not change if
    you double it, which `tensor` lets you try. A drift that all share is taken out, but a flow that
    varies in space spreads them too. A bead of a molecule remembers as long as that relaxes.
    """

    _BROKEN = "what it follows has been renumbered, or its laps counted afresh,"

    def __init__(self, source: Fluid | AnyBodies | Beads | Molecules, memory: float, *,
                 every: int | None = None, ids: ArrayLike | None = None) -> None:
        if not isinstance(source, (Fluid, Bodies, SiteBodies, Beads, Molecules)):
            raise TypeError("source must be a Fluid, or its bodies, beads or molecules; for paths "
                            "of your own, such as those of solutes, use csrd.diffusion_tensor")
        _check_memory(memory)
        fluid = source if isinstance(source, Fluid) else source.fluid
        super().__init__(fluid, max(1, round(memory / fluid.model.dt)) if every is None else every)
        if fluid.attachments(Shear):
            raise StateError("under shear, displacements do not grow as diffusion's do")
        if ids is None:
            ids = (range(min(USUAL_TRACERS, fluid.particle_count)) if isinstance(source, Fluid) else
                   range(len(source)) if isinstance(source, (Beads, Molecules)) else
                   [k for k, body in enumerate(source) if _can_diffuse(body, fluid._dim)])
        self.source, self.memory, self.ids = source, memory, numbers(ids, "ids", np.int64)
        if isinstance(source, Molecules):
            _check_ids(self.ids, source)
        if self.ids.ndim != 1 or len(self.ids) == 0:
            raise ArgumentError("there is nothing to follow that is free to move")
        if source is fluid and fluid.tracked_count <= self.ids.max():
            fluid.track_images(int(self.ids.max()) + 1)

    def _basis(self) -> object:
        if isinstance(self.source, Fluid):
            return self.source.tracked_since
        if isinstance(self.source, Molecules):
            return self.source.sizes[self.ids].tobytes()
        return self.source._handle.removals

    def _take(self) -> ArrayLike:
        if isinstance(self.source, Fluid):
            return np.array([self.source.unwrapped(self.ids), self.source._read(self.ids, 1)])
        return np.array([self.source.positions[self.ids], self.source.velocities[self.ids]])

    def tensor(self, memory: float | None = None) -> DiffusionTensor:
        """Its `even` and `odd` parts, and the whole `tensor`."""
        _check_memory(self.memory if memory is None else memory)
        frames = (memory or self.memory) / self.interval
        lag = max(1, round(frames))
        if memory is not None and abs(frames / lag - 1) > 0.2:
            raise ArgumentError(f"memory is {memory}, but must be near a multiple of the time "
                                f"between samples, {self.interval:g}")
        positions, velocities = self._series(spare=2 * lag).swapaxes(0, 1)
        found = diffusion_tensor(positions, velocities, self.interval, lag)
        return DiffusionTensor(**{name: self._doubted(part) for name, part in vars(found).items()})


class Gyration(Observable):
    """The mean gyration tensor of the molecules of some beads, or of those with these `ids`.

    By default it takes all that have more than one bead. Molecules of several kinds are averaged
    alike, so give `ids` for a mixture.
    """

    _BROKEN = "the molecules have changed"

    def __init__(self, beads: Beads, every: int = 100, *, ids: ArrayLike | None = None) -> None:
        super().__init__(beads.fluid, every)
        self.molecules = beads.molecules
        self.ids = (np.flatnonzero(self.molecules.sizes > 1) if ids is None else
                    numbers(ids, "ids", np.int64))
        if self.ids.ndim != 1 or len(self.ids) == 0:
            raise ArgumentError("there is no molecule to measure")
        _check_ids(self.ids, self.molecules)

    def _basis(self) -> object:
        return self.molecules.sizes[self.ids].tobytes()

    def _take(self) -> ArrayLike:
        return np.asarray(self.molecules.gyration[self.ids].mean(axis=0))

    def tensor(self) -> Estimate:
        """In the axes of the box."""
        return self._doubted(mean(self._series()))

    def radius_squared(self) -> Estimate:
        """Its trace: the mean square of the radius of gyration."""
        return self._doubted(mean(np.trace(self._series(), axis1=1, axis2=2)))


class PairCorrelation(Observable):
    """g(r) between the centres of bodies or beads in a periodic box, in bins with these `edges`.

    With two `types`, it is between the beads of the one and those of the other. Bonded beads count.

    The counts of a short run cannot show how slowly neighbours change. So the result is also
    `too_short` until the bodies have diffused over twice their mean spacing.
    """

    _anchor: Floats | None = None
    types: tuple[int, int] | None = None
    _travel = 0.0  # the mean squared displacement, added up stride by stride

    def __init__(self, bodies: AnyBodies | Beads, edges: ArrayLike, every: int = 10, *,
                 types: tuple[int, int] | None = None) -> None:
        super().__init__(bodies.fluid, every)
        _check_unbounded(self.fluid, "g(r)")
        if types is not None and (not isinstance(bodies, Beads) or len(types) != 2):
            raise ArgumentError("types must be two of the types of beads")
        self.bodies, self.edges, self.types = bodies, numbers(edges, "edges"), types
        self._sides = np.diag(self.fluid.edges)[:self.fluid._dim]
        if (self.edges.ndim != 1 or len(self.edges) < 2 or not np.all(np.diff(self.edges) > 0)
                or not 0 <= self.edges[0] < self.edges[-1] <= min(self._sides) / 2):
            raise ArgumentError(f"edges must rise, within 0 to {min(self._sides) / 2}")
        if self._count_pairs(*self._parties()) == 0 or any(
                body.hollow for each in self.fluid.attachments(Bodies) for body in each):
            raise StateError("g(r) needs at least two bodies or beads, and no container")

    def _parties(self) -> list[NDArray[np.bool_]]:
        if self.types is None or not isinstance(self.bodies, Beads):
            return [np.ones(len(self.bodies), bool)] * 2
        return [self.bodies.types == each for each in self.types]

    @staticmethod
    def _count_pairs(first: NDArray[np.bool_], second: NDArray[np.bool_]) -> int:
        return int(np.sum(first)) * int(np.sum(second)) - int(np.sum(first & second))

    @property
    def r(self) -> Floats:
        """The middle of each bin."""
        return np.asarray((self.edges[1:] + self.edges[:-1]) / 2)

    def _add_travel(self, places: Floats) -> None:
        """By strides, so that bodies that rattle in a crystal get there too."""
        if not self.samples or self._anchor is None or self._anchor.shape != places.shape:
            self._anchor, self._travel = places, 0.0
        square = float(np.sum(np.var(places - self._anchor, axis=0, ddof=1)))
        if square > STRIDE**2:
            self._anchor, self._travel = places, self._travel + square

    def _take(self) -> ArrayLike:
        dim, count = len(self._sides), len(self.bodies)
        positions = self.bodies.positions
        self._add_travel(positions / (np.prod(self._sides) / count)**(1 / dim))
        # Rounding can leave the first remainder equal to the side.
        wrapped = positions[:, :dim] % self._sides % self._sides
        first, second = self._parties()
        tree = cKDTree(wrapped[first], boxsize=self._sides)
        other = (tree if np.array_equal(first, second) else
                 cKDTree(wrapped[second], boxsize=self._sides))
        shells = np.diff(self.edges**dim) * np.pi * (4 / 3 if dim == 3 else 1)
        ideal = self._count_pairs(first, second) * shells / np.prod(self._sides)
        return np.asarray(np.diff(tree.count_neighbors(other, self.edges)) / ideal)

    def g(self) -> Estimate:
        """In each bin. It is 1 for an ideal gas."""
        found = self._doubted(mean(self._series()))
        too_short = found.too_short | (self._travel < ENOUGH_TRAVEL**2)
        return dataclasses.replace(found, too_short=too_short)
