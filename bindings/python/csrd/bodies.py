"""Rigid bodies: solid ones that the solvent bounces off, and bodies of sites."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import (Any, ClassVar, Container, Generic, Iterator, Literal, Mapping, Sequence,
                    TypeVar)

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._attachment import Attachment
from ._convert import (AXES, Axis, Floats, Vector, check_in_plane, fill, frozen, made, numbers,
                       pointer, structs, unpack, values_of, vectors)
from ._library import call, ffi, function, lib, progress_bar, watching
from .driving import Shear
from .errors import ArgumentError
from .fluid import Fluid
from .layers import BARE, Layer
from .model import Model
from .reactions import INERT, Conversion
from .results import Record

Motion = Literal["driven", "hosted", "free"]
ZERO = (0, 0, 0)


@dataclass(frozen=True, eq=False)
class Sphere:
    """One sphere of a cluster. Its `position` is from the centre of mass, with x as the heading."""

    radius: float
    position: Vector = ZERO
    slip: bool = False
    kT: float = 0
    conversion: Conversion = INERT
    layer: Layer = BARE


def _with_spheres(values: Mapping[str, Any], dim: int) -> dict[str, Any]:
    """The values, with any spheres as C has them. Keep them for as long as C may read those."""
    if "spheres" not in values:
        return dict(values)
    spheres = list(values["spheres"])
    memory = ffi.new("csrd_sphere[]", len(spheres))
    for struct, sphere in zip(memory, spheres):
        if not isinstance(sphere, Sphere):
            raise TypeError(f"spheres holds a {type(sphere).__name__}, but must hold csrd.Sphere")
        fill(struct, values_of(sphere), dim)
    return {**values, "spheres": memory, "sphere_count": len(spheres)}


@dataclass(frozen=True, eq=False)
class Body:
    """A solid body, with the fields of C's csrd_body. In 2D a sphere is a disc.

    A "capsule" or a "spheroid" is round about its `heading`, and reaches `axial` along it from its
    centre. A "cluster" is made of `spheres`. A "cylinder" goes through the box along its `axis`.

    A "driven" one keeps its velocity and spin, so by default it is fixed. A "free" one feels the
    solvent, its `force` and `torque`, and contacts; a "hosted" one all but the contacts. Without a
    `mass` it is as dense as the solvent. A `hollow` one holds the solvent inside.
    """

    radius: float = 4
    position: Vector = ZERO
    motion: Motion = "driven"
    shape: Literal["sphere", "cylinder", "capsule", "spheroid", "cluster"] = "sphere"
    axis: Axis = "z"
    hollow: bool = False
    slip: bool = False
    velocity: Vector = ZERO
    spin: Vector = ZERO
    heading: Vector = (1, 0, 0)
    mass: float | None = None
    inertia: float = 0
    force: Vector = ZERO
    torque: Vector = ZERO
    kT: float = 0
    squirm: Vector = (0, 0)
    lock_velocity: Sequence[bool] = (False,) * 3
    lock_spin: Sequence[bool] = (False,) * 3
    conversion: Conversion = INERT
    cap: float = 0
    axial: float = 0
    lateral: Vector = ZERO
    spheres: Sequence[Sphere] = ()
    layer: Layer = BARE

    def volume(self, fluid: Fluid) -> float:
        """What its surface encloses in that fluid's box."""
        values, volume = _with_spheres(values_of(self), fluid._dim), ffi.new("double *")
        fluid._call("body_get_volume", made("body", values, dim=fluid._dim), volume)
        return float(volume[0])


@dataclass(frozen=True, eq=False)
class SiteBody:
    """The state of a body of sites, with the fields of C's csrd_site_body.

    `orientation` is a quaternion (w, x, y, z). Without an `inertia`, a 3 × 3 tensor in the body's
    frame, the sites share the mass. A `phantom` passes through all other bodies.
    """

    mass: float = 0
    position: Vector = ZERO
    motion: Motion = "free"
    orientation: Vector = (1, 0, 0, 0)
    velocity: Vector = ZERO
    spin: Vector = ZERO
    inertia: ArrayLike = (ZERO,) * 3
    force: Vector = ZERO
    torque: Vector = ZERO
    phantom: bool = False


class Impulses(Record):
    """What each body has had since it was added or reset, with a row for each."""

    momentum: Floats
    angular_momentum: Floats
    heat: Floats
    contact_momentum: Floats
    crushed: NDArray[np.int64]
    jammed: NDArray[np.int64]
    converted: NDArray[np.int64]
    contact_angular_momentum: Floats | None = None  # if a pickle of 1.1 did not record it


B = TypeVar("B", Body, SiteBody)


def _check_effects(fluid: Fluid, struct: Any, changed: Container[str], stacklevel: int) -> None:
    """C ignores what cannot act, which here is more likely a mistake."""
    if fluid._dim == 2 and any([*struct.spin][:2] + [*struct.torque][:2]):
        raise ArgumentError("in 2D a spin or a torque is about z, as in (0, 0, 1)")
    if struct.motion == lib.CSRD_MOTION_DRIVEN and any(
            name in changed and any(getattr(struct, name)) for name in ("force", "torque")):
        warnings.warn('a driven body ignores its force and torque; give it motion="free"',
                      stacklevel=stacklevel)


def _mass_of(body: Body, fluid: Fluid) -> float:
    if body.mass is not None:
        return body.mass
    return fluid.model.density * fluid.model.mass * body.volume(fluid)


def _swollen(memory: Any, margin: float) -> tuple[Any, object]:
    """Copies that hold all within a margin of these bodies, and the spheres that they point to."""
    swollen, spheres = ffi.new("csrd_body[]", list(memory)), {}
    for each in swollen:
        if each.shape == lib.CSRD_SHAPE_SPHEROID:  # only a similar one is sure to hold that
            scale = 1 + margin / min(each.radius, each.axial)
            each.radius, each.axial = scale * each.radius, scale * each.axial
            continue
        each.radius += margin
        each.axial += margin * (each.shape == lib.CSRD_SHAPE_CAPSULE)
        if each.sphere_count > 0 and each.spheres not in spheres:
            copies = list(each.spheres[0:each.sphere_count])
            spheres[each.spheres] = ffi.new("csrd_sphere[]", copies)
            for sphere in spheres[each.spheres]:
                sphere.radius += margin
        each.spheres = spheres.get(each.spheres, ffi.NULL)
    return swollen, spheres


def _add_flow(shear: Shear, memory: Any) -> None:
    fluid, rate = shear.fluid, shear.rate
    flow, gradient = AXES.index(shear.flow), AXES.index(shear.gradient)
    middle = fluid.origin[gradient] + fluid.edges[gradient, gradient] / 2
    third, hand = 3 - flow - gradient, 1 if (flow + 1) % 3 == gradient else -1
    for body in memory:
        if body.motion != lib.CSRD_MOTION_DRIVEN:
            body.velocity[flow] += (rate * (body.position[gradient] - middle)
                                    * (not body.lock_velocity[flow]))
            body.spin[third] -= hand * rate / 2 * (not body.lock_spin[third])


class Column:
    """One field of all the bodies or beads, as a read-only copy. Assign to it to change them."""

    def __init__(self, field: str) -> None:
        self.field = field

    def __get__(self, bodies: Any, owner: type | None = None) -> Floats:
        column: Any = self if bodies is None else frozen(bodies._all()[1][self.field].copy())
        return column  # type: ignore[no-any-return]

    def __set__(self, bodies: Any, values: ArrayLike) -> None:
        with bodies.fluid._lock:
            memory, rows = bodies._all()
            shape, dtype = rows[self.field].shape, rows[self.field].dtype
            dim = 3 if self.field in ("spin", "torque") else bodies.fluid._dim
            rows[self.field] = (vectors(values, self.field, dim, len(rows)) if shape[1:] == (3,)
                                else np.broadcast_to(numbers(values, self.field, dtype), shape))
            check_in_plane(rows[self.field], self.field, bodies.fluid._dim)
            if self.field in ("spin", "torque", "force"):
                for struct in memory:
                    _check_effects(bodies.fluid, struct, [self.field], stacklevel=3)
            bodies._call("set", 0, len(rows), memory)


class BodySet(Attachment, Generic[B]):
    """Index it for one body as it is now. Its arrays have a row for each body."""

    _each: ClassVar[str]  # the C struct, without its prefix

    positions = Column("position")
    velocities = Column("velocity")
    spins = Column("spin")
    forces = Column("force")
    torques = Column("torque")
    masses = Column("mass")

    def _pack(self, fluid: Fluid, bodies: Sequence[B]) -> tuple[Any, object]:
        """The C structs, and the spheres that they point to."""
        packed = {}
        for body in bodies:
            if not isinstance(body, Body if self._each == "body" else SiteBody):
                raise TypeError(f"{type(self).__name__} cannot hold a {type(body).__name__}; "
                                "for a list, write a * before it")
            if body in packed:
                continue
            values = _with_spheres(values_of(body), fluid._dim)
            if isinstance(body, Body):
                values["mass"] = _mass_of(body, fluid)
            packed[body] = made(self._each, values, dim=fluid._dim), values
            _check_effects(fluid, packed[body][0], values, stacklevel=4)
        return ffi.new(f"csrd_{self._each}[]", [packed[body][0][0] for body in bodies]), packed

    def _all(self) -> tuple[Any, NDArray[Any]]:
        memory, rows = structs("csrd_" + self._each, len(self))
        self._call("get", 0, len(rows), memory)
        return memory, rows

    def _one(self, index: int) -> tuple[int, Any]:
        number, struct = range(len(self))[index], ffi.new(f"csrd_{self._each} *")
        self._call("get", number, 1, struct)
        return number, struct

    def __len__(self) -> int:
        return self._ask("count")

    def _state(self, struct: Any) -> B:
        raise NotImplementedError

    def __getitem__(self, index: int) -> B:
        with self.fluid._lock:
            return self._state(self._one(index)[1][0])

    def __setitem__(self, index: int, body: B) -> None:
        memory, _kept = self._pack(self.fluid, [body])
        self._call("set", range(len(self))[index], 1, memory)

    def __iter__(self) -> Iterator[B]:
        return (self[index] for index in range(len(self)))

    def set(self, index: int, **changes: Any) -> None:
        """Change some fields of one body."""
        with self.fluid._lock:
            number, struct = self._one(index)
            values = _with_spheres(changes, self.fluid._dim)
            fill(struct, values, self.fluid._dim)
            _check_effects(self.fluid, struct, changes, stacklevel=3)
            self._call("set", number, 1, struct)

    @property
    def impulses(self) -> Impulses:
        """What they have had from the solvent, from solutes and in contacts."""
        memory, rows = structs("csrd_body_impulse", len(self))
        self._call("get_impulses", 0, len(rows), memory)
        return Impulses(**{name: rows[name].copy() for name in rows.dtype.names or ()})

    def reset_impulses(self) -> None:
        """Set them to zero."""
        self._call("reset_impulses", 0, len(self))
        self._handle.resets += 1

    def _summary(self) -> str:
        return str(len(self))


class Bodies(BodySet[Body], prefix="bodies"):
    """All the solid bodies of a fluid. See `add` for the options.

    Make any obstacles before you place free bodies.
    """

    _each = "body"

    headings = Column("heading")
    radii = Column("radius")

    def __init__(self, fluid: Fluid, *bodies: Body, scatter: bool = False, gap: float = 0,
                 keep_density: bool = True) -> None:
        self._create(fluid, 0, ffi.NULL)
        try:
            self.add(*bodies, scatter=scatter, gap=gap, keep_density=keep_density)
        except BaseException:
            self.remove()
            raise

    def _state(self, struct: Any) -> Body:
        values = unpack(struct)
        return Body(spheres=tuple(Sphere(**unpack(struct.spheres[k]))
                                  for k in range(values.pop("sphere_count"))), **values)

    def add(self, *bodies: Body, scatter: bool = False, gap: float = 0,
            keep_density: bool = True) -> None:
        """Append bodies. With `scatter` they get random places without overlap, by the seed.

        Those that are not round are also turned at random. Under a shear, a scattered body that is
        not driven has its velocity and spin relative to the flow. A `gap` keeps them that far from
        each other and earlier bodies, and half as far from other solids, as a Pair needs.

        With `keep_density` the solvent in their way is taken out, so that `per_cell` stays true
        and the particles get new ids. Otherwise it is spread over the rest.
        """
        memory, _kept = self._pack(self.fluid, bodies)
        if not (gap == 0 or gap > 0 and scatter):
            raise ArgumentError(f"gap is {gap}, but must be 0, or positive with `scatter`")
        if scatter:
            self._scatter(memory, gap)
        if not bodies:
            return
        with self.fluid._lock:
            self._call("carve" if keep_density else "add", len(bodies), memory)
            masses = {body: _mass_of(body, self.fluid) for body in set(bodies)}  # as it is now
            for struct, body in zip(memory, bodies):
                struct.mass = masses[body]
            self._call("set", len(self) - len(bodies), len(bodies), memory)

    def _scatter(self, memory: Any, gap: float) -> None:
        wanted = None if self.fluid.rank == 0 else False
        meets_others = gap > 0 and any(each.shape != "cylinder" and not each.hollow
                                       for each in self)  # which cannot be swollen
        swollen, _kept = _swollen(memory, gap if meets_others else gap / 2)
        with self.fluid._lock, progress_bar("scattering", wanted) as show:
            seed, bodies = (self.fluid.seed + len(self)) % 2**64, self._pointer()
            with self.fluid._running(), watching(show) as watch:
                call("bodies_scatter_with", bodies, seed, len(memory), swollen, watch)
        for body, placed in zip(memory, swollen):
            body.position, body.heading, body.lateral = (placed.position, placed.heading,
                                                         placed.lateral)
        for shear in self.fluid.attachments(Shear):
            _add_flow(shear, memory)

    def __delitem__(self, index: int) -> None:
        self._call("remove", range(len(self))[index], 1)
        self._handle.removals += 1


class SiteBodies(BodySet[SiteBody], prefix="site_bodies"):
    """Rigid bodies of one shape, which the solvent passes through.

    `sites` has the shape (N, 3), about the centre of mass: see `spheroid`, `rod` and `helix`.
    """

    _each = "site_body"

    orientations = Column("orientation")

    def __init__(self, fluid: Fluid, sites: ArrayLike, *bodies: SiteBody) -> None:
        places = vectors(sites, "sites", fluid._dim)
        kept = pointer("double", places)
        self._create(fluid, ffi.new("csrd_sites *", [len(places), kept]), len(bodies),
                     self._pack(fluid, bodies)[0])

    def _state(self, struct: Any) -> SiteBody:
        return SiteBody(**unpack(struct))

    @property
    def shape(self) -> Floats:
        """The sites in the bodies' own frame."""
        sites = np.empty((self._ask("site_count"), 3))
        self._call("get_shape", pointer("double", sites))
        return frozen(sites)

    @property
    def sites(self) -> Floats:
        """Where they are now, with the shape (bodies, sites, 3)."""
        sites = np.empty((len(self), self._ask("site_count"), 3))
        self._call("get_sites", 0, len(sites), pointer("double", sites))
        return frozen(sites)


def _shape(name: str, model: Model, *sizes: float) -> Floats:
    sites = ffi.new("csrd_sites *")
    call("sites_" + name, model._struct(), *sizes, sites)
    places = np.frombuffer(ffi.buffer(sites.position, 24 * sites.count)).reshape(-1, 3).copy()
    function("sites_free")(sites)
    return places


def spheroid(model: Model, axial: float, equatorial: float) -> Floats:
    """The sites of a spheroid with these semi-axes, round about x."""
    return _shape("spheroid", model, axial, equatorial)


def rod(model: Model, length: float, radius: float) -> Floats:
    """The sites of a rod along x, with round ends."""
    return _shape("rod", model, length, radius)


def helix(model: Model, radius: float, pitch: float, turns: float) -> Floats:
    """The sites of a helix about x, which is left-handed if the pitch is negative."""
    return _shape("helix", model, radius, pitch, turns)
