"""Forces on beads and bodies. Each acts from when it is made, and they add up."""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING, Any, Callable, ClassVar, Mapping, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._attachment import A, Attachment, Handle
from ._convert import (AXES, Floats, Vector, choice, fill, frozen, made, numbers, pointer, read,
                       vectors)
from ._library import ffi, lib
from .bodies import Bodies
from .errors import ArgumentError
from .fluid import Fluid
from .potentials import Harmonic, Potential, fill_potential, potential_from
from .surfaces import Obstacle, Wall

if TYPE_CHECKING:
    from .beads import Beads

Movers = Union["Beads", Bodies]
Labels = Union[int, range, None]
Forces = Callable[[Floats, float], Any]

_BY_KIND: dict[int, type[Interaction]] = {}


def _things_of(movers: Movers) -> int:
    prefix = getattr(movers, "_prefix", None)
    if prefix not in ("beads", "bodies"):
        raise TypeError(f"{movers!r} is neither a fluid's Beads nor its Bodies")
    movers._pointer()
    return choice("csrd_things", prefix, "things")


def _rows(members: ArrayLike, width: int, name: str) -> NDArray[np.int64]:
    rows = numbers(members, name, np.int64)
    if np.asarray(members).dtype == bool or rows.size and rows.shape[1:] != (width,):
        raise ArgumentError(f"{name} must be rows of {width} ids")
    return rows.reshape(-1, width)


def _ids(movers: Movers, ids: ArrayLike | None) -> NDArray[np.int64]:
    """C lets a force act on nothing, which here is more likely a mistake."""
    driven = ([k for k, body in enumerate(movers) if body.motion == "driven"]
              if isinstance(movers, Bodies) else [])
    chosen = np.setdiff1d(range(len(movers)), driven) if ids is None else np.atleast_1d(ids)
    if len(chosen) == 0 or np.isin(chosen, driven).any():
        raise ArgumentError('a driven body ignores forces; give it motion="free"' if driven else
                            "there is nothing to act on; make the beads or bodies first")
    return _rows(chosen[:, np.newaxis], 1, "ids")


class Field:
    """One of an interaction's options, which you may set."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, interaction: Interaction, owner: type | None = None) -> Any:
        if interaction is None:
            return self
        options = interaction._options()
        value = getattr(options, self.name)
        return (potential_from(value) if self.name == "potential" else
                read(ffi.typeof(value), value) if isinstance(value, ffi.CData) else value)

    def __set__(self, interaction: Interaction, value: Any) -> None:
        interaction._change({self.name: value})


class Interaction(Attachment, prefix="interaction"):
    """What `Pair`, `Bonds`, `Bending`, `Propulsion`, `Trap`, `Pull` and `Callback` share."""

    _kind: ClassVar[int]
    _width: ClassVar[int]  # the members of a term

    def __init_subclass__(cls, kind: str = "", width: int = 0) -> None:
        super().__init_subclass__()
        if kind:
            cls._kind, cls._width = choice("csrd_interaction_kind", kind, "kind"), width
            _BY_KIND[cls._kind] = cls

    @classmethod
    def _wrap(cls: type[A], fluid: Fluid, handle: Handle) -> A:
        own: Any = handle.kind.__new__(handle.kind)
        own.fluid, own._handle = fluid, handle
        return own  # type: ignore[no-any-return]

    def _create(self, fluid: Fluid, *arguments: Any, verb: str = "create") -> None:
        super()._create(fluid, *arguments, verb=verb)
        self._handle.kind = _BY_KIND[self._options().kind]

    def _options(self) -> Any:
        return self._get("get_options", "csrd_interaction_options")

    @staticmethod
    def _fill(fluid: Fluid, options: Any, values: Mapping[str, Any]) -> list[Any]:
        """Returns what must live as long as the options."""
        plain, kept = dict(values), []
        if "potential" in plain:
            kept.append(fill_potential(options.potential, plain.pop("potential"), fluid.model.kT))
        for name in {"first", "second"} & set(plain):
            setattr(options, name, plain.pop(name))
        if "members" in plain:
            options.count = len(plain["members"])
            plain["members"] = pointer("int64_t", plain["members"])
        if "points" in plain:
            plain["points"] = pointer("double", plain["points"])
        fill(options, plain, fluid._dim)
        return [kept, plain]

    def _start(self, movers: Movers, **values: Any) -> None:
        options = made("interaction", {}, self._kind)
        options.first.things = options.second.things = _things_of(movers)
        _kept = self._fill(movers.fluid, options, values)  # noqa: F841
        self._create(movers.fluid, options)

    def _change(self, values: Mapping[str, Any]) -> None:
        with self.fluid._lock:
            options = self._options()
            _kept = self._fill(self.fluid, options, values)  # noqa: F841
            self._call("set_options", options)

    def _array(self, name: str, *shape: int) -> NDArray[Any]:
        with self.fluid._lock:
            options = self._options()
            address, dtype = getattr(options, name), np.int64 if name == "members" else np.float64
            values = np.zeros((options.count, *shape), dtype)
            if address:
                ffi.memmove(values, address, values.nbytes)
        return frozen(values)

    @property
    def _is_on_beads(self) -> bool:
        return bool(self._options().first.things == lib.CSRD_THINGS_BEADS)

    @property
    def ids(self) -> NDArray[np.int64]:
        """The members of each term. A pair and a callback list none."""
        return self._array("members", *[self._width] * (self._width != 1))

    @property
    def energy(self) -> float:
        """Its potential energy now."""
        return float(self._get("get_energy", "double")[0])

    def _trait(self) -> str:
        options = self._options()
        return f"{options.kind} {options.first.things} {options.second.things}"

    def _summary(self) -> str:
        options = self._options()
        parts = [f"{options.count} terms"] * bool(self._width)
        parts += [repr(potential_from(options.potential))[:80]] if options.potential.form else []
        return ", ".join(parts) or "attached"


def _party(given: Any, labels: Labels, fluid: Fluid) -> list[int]:
    if not isinstance(given, str) and getattr(given, "fluid", fluid) is not fluid:
        raise ArgumentError(f"the {type(given).__name__} belongs to another fluid")
    if isinstance(given, (Wall, Obstacle)) and labels is not None:
        raise ArgumentError(f"one {type(given).__name__} takes no labels")
    if isinstance(given, Wall):
        options = given._options()
        return [lib.CSRD_THINGS_WALLS, 2 * options.axis + options.side, 1]
    if isinstance(given, Obstacle):
        given._pointer()
        handles = [each._handle for each in fluid.attachments(Obstacle)]
        return [lib.CSRD_THINGS_OBSTACLES, handles.index(given._handle), 1]
    things = (choice("csrd_things", given, "a party") if isinstance(given, str) else
              _things_of(given))
    if labels is None:
        return [things, 0, lib.CSRD_ALL_LABELS]
    if not isinstance(labels, (range, int, np.integer)):
        raise TypeError(f"labels has {labels!r}, but takes a number, a range or None")
    span = labels if isinstance(labels, range) else range(labels, labels + 1)
    if span.step != 1:
        raise ArgumentError(f"labels has {span}, but a range must have no gaps")
    return [things, span.start, len(span)]


class Pair(Interaction, kind="pair"):
    """A potential between each of the `first` and each of the `second`, bonded or not.

    The first are Beads or the spheres of Bodies. The second may also be a Wall, an Obstacle, or all
    "walls", "obstacles" or "containers", which are cylinders and hollow bodies. A distance is from
    a centre, and ends on the surface of those. `labels` narrows each party to a type of bead, the
    number of a body, or a range of them.

    Two things feel only the newest of the WCA and LennardJones pairs that name them. So it is with
    ScreenedCoulomb, and with Table.
    """

    potential = Field("potential")

    def __init__(self, first: Movers, second: Movers | Wall | Obstacle | str, potential: Potential,
                 *, labels: tuple[Labels, Labels] = (None, None)) -> None:
        _things_of(first)
        if not isinstance(labels, Sequence) or isinstance(labels, range) or len(labels) != 2:
            raise ArgumentError(f"labels is {labels!r}, but must have one for each party")
        parties = sorted(_party(*each, first.fluid) for each in zip((first, second), labels))
        self._start(first, first=parties[0], second=parties[1], potential=potential)


class Bonds(Interaction, kind="bond", width=2):
    """A potential between the two ids in each row of `pairs`, across the shortest periodic way.

    With `to`, the first id is a bead's and the second a body's. A bond ends at a body's centre, or
    as far from it as `anchors` says now, at a point that turns with the body. They have the shape
    (N, 3) with `to`, and (N, 2, 3) between bodies.
    """

    potential = Field("potential")

    def __init__(self, movers: Movers, pairs: ArrayLike, potential: Potential, *,
                 to: Bodies | None = None, anchors: ArrayLike | None = None) -> None:
        rows, points = _rows(pairs, 2, "pairs"), None
        second = _party(movers if to is None else to, None, movers.fluid)
        ends = [_things_of(movers), second[0]].count(lib.CSRD_THINGS_BODIES)
        if anchors is not None:
            given = numbers(anchors, "anchors")
            if ends == 0 or given.shape[:-1] != (len(rows), 2)[:ends]:
                raise ArgumentError("anchors must have a vector for each end that is on a body")
            points = np.zeros((len(rows), 2, 3))
            points[:, 2 - ends:] = vectors(given.reshape(-1, given.shape[-1]), "anchors",
                                           movers.fluid._dim).reshape(-1, ends, 3)
        self._start(movers, second=second, members=rows, potential=potential, points=points)

    @property
    def anchors(self) -> Floats:
        """From the centres of the bodies to the ends of each bond now, with the shape (N, 2, 3)."""
        return self._array("points", 2, 3)


class Bending(Interaction, kind="bending", width=3):
    """Three beads in a row have the energy `strength` × (1 − cosine between their two bonds).

    In 3D, a strength of many kT gives a persistence length of about that many bonds.
    """

    strength = Field("strength")

    def __init__(self, beads: Beads, triples: ArrayLike, strength: float) -> None:
        self._start(beads, members=_rows(triples, 3, "triples"), strength=strength)


class Propulsion(Interaction, kind="propulsion", width=2):
    """A tangential force of `strength` on each bond, or on these `pairs`, shared by its two beads.

    It points from the first bead to the second, so a chain follows its last bead. Like a pull it
    comes from outside, and the solvent gets no opposite force. Add a Thermostat.
    """

    strength = Field("strength")

    def __init__(self, beads: Beads, strength: float, pairs: ArrayLike | None = None) -> None:
        rows = _rows(beads.bonds if pairs is None else pairs, 2, "pairs")
        if len(rows) == 0:
            raise ArgumentError("there is no bond to push along; make the chains first")
        self._start(beads, members=rows, strength=strength)


class Trap(Interaction, kind="trap", width=1):
    """Holds each of some beads or bodies to a centre: a tether, or optical tweezers.

    `potential` may be just the stiffness of a harmonic one. `ids` chooses them, by default all
    that can move. The `centres` are by default where they are now, and are no periodic images.
    They move at `velocity`. It acts only `along` some axes if you say so.
    """

    potential = Field("potential")
    velocity = Field("velocity")

    def __init__(self, movers: Movers, potential: Potential | float, *,
                 ids: ArrayLike | None = None, centres: ArrayLike | None = None,
                 velocity: Vector = (0, 0, 0), along: str = AXES) -> None:
        _things_of(movers)
        if not along or not set(along) <= set(AXES):
            raise ArgumentError(f"along is {along!r}, but must be some of {AXES!r}")
        rows = _ids(movers, ids)
        well = potential if isinstance(potential, Potential) else Harmonic(potential)
        self._start(movers, members=rows, velocity=velocity, along=[axis in along for axis in AXES],
                    potential=well, points=None if centres is None else
                    vectors(np.atleast_2d(centres), "centres", movers.fluid._dim, len(rows)))

    @property
    def centres(self) -> Floats:
        """Where they are now, with a row for each member. Assign to it to move them."""
        return self._array("points", 3)

    @centres.setter
    def centres(self, centres: ArrayLike) -> None:
        self._change({"points": vectors(np.atleast_2d(centres), "centres", self.fluid._dim,
                                        self._options().count)})


class Pull(Interaction, kind="pull", width=1):
    """A constant `force` on each of some beads or bodies, by default on all that can move.

    In a periodic box, give the solvent the opposite total with a `Force`.
    """

    force = Field("force")

    def __init__(self, movers: Movers, force: Vector, *, ids: ArrayLike | None = None) -> None:
        _things_of(movers)
        self._start(movers, members=_ids(movers, ids), force=force)


class _Supplier:
    """What C calls. It must not keep the fluid alive."""

    def __init__(self, fluid: Fluid, function: Forces) -> None:
        if not callable(function):
            raise TypeError(f"function is {function!r}, but must be callable")
        self.fluid, self.function = weakref.proxy(fluid), function

    def __call__(self, request: Any) -> None:
        positions = np.empty((request.count, 3))
        ffi.memmove(positions, request.position, positions.nbytes)
        was_running, self.fluid._is_running = self.fluid._is_running, True
        try:
            result = self.function(positions, request.time)
        finally:
            self.fluid._is_running = was_running
        has_energy = isinstance(result, tuple) and len(result) == 2 and np.ndim(result[1]) == 0
        forces, request.energy = result if has_energy else (result, np.nan)
        ffi.memmove(request.force, vectors(forces, "the forces", self.fluid._dim, request.count),
                    positions.nbytes)


class Callback(Interaction, kind="callback"):
    """Forces of your own on all the beads or bodies, in each sub-step.

    `function(positions, time)` returns them with the shape (N, 3), or them and their energy, which
    is otherwise NaN. It must not use the fluid. `stiffness` is the greatest spring constant in it,
    and sets the sub-step. A checkpoint or a pickle cannot hold the function: set it again.
    """

    stiffness = Field("strength")

    def __init__(self, movers: Movers, function: Forces, *, stiffness: float) -> None:
        _things_of(movers)
        supplier = ffi.new_handle(_Supplier(movers.fluid, function))
        self._start(movers, callback=ffi.addressof(lib, "python_forces"), user=supplier,
                    strength=stiffness)
        self._handle.callback = supplier

    @property
    def function(self) -> Forces | None:
        """None in a fluid that has been loaded, which takes no step until you set it."""
        supplier = self._handle.callback
        return None if supplier is None else ffi.from_handle(supplier).function

    @function.setter
    def function(self, function: Forces) -> None:
        supplier = ffi.new_handle(_Supplier(self.fluid, function))
        self._change({"callback": ffi.addressof(lib, "python_forces"), "user": supplier})
        self._handle.callback = supplier
