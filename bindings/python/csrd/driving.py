"""What drives a fluid, or holds it: forces, shear, thermostats, reservoirs and maps of theta."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._attachment import Option, WithOptions
from ._convert import (CLASSES, Axis, Floats, Fractions, Vector, by_axes, check_in_plane, frozen,
                       grid_of, pointer, vectors)
from ._library import ffi
from .errors import ArgumentError
from .fluid import Fluid


@dataclass(frozen=True, eq=False)
class Region:
    """The points from `low` up to `high`, which must overlap the box.

    An infinite bound is the box's face. Across a periodic face it wraps.
    """

    low: Vector = (-math.inf,) * 3
    high: Vector = (math.inf,) * 3


CLASSES["csrd_region"] = Region


def _refuse_zero(name: str, kT: float | None) -> None:
    """To C it means the model's."""
    if kT == 0:
        raise ArgumentError(f"{name} is 0, but must be above 0; leave it out for the model's")


class Thermostat(WithOptions, prefix="thermostat"):
    """Holds the cells of a region at `kT`: by default all of them, at the model's."""

    kT = Option[float]()
    region = Option[Region]()

    def __init__(self, fluid: Fluid, kT: float | None = None, *,
                 region: Region | None = None) -> None:
        _refuse_zero("kT", kT)
        self._create_with(fluid, {"kT": kT, "region": region})

    def set(self, **changes: Any) -> None:
        """Change several options at once."""
        _refuse_zero("kT", changes.get("kT"))
        super().set(**changes)


class Reservoir(WithOptions, prefix="reservoir"):
    """Gives each particle in a region a species at random, with `fractions` such as {1: 1.0}."""

    fractions = Option[Floats]()
    region = Option[Region]()

    def __init__(self, fluid: Fluid, fractions: Fractions, *, region: Region | None = None) -> None:
        self._create_with(fluid, {"fractions": fractions, "region": region})


class WithTable(WithOptions):
    """One option is an array that spans the box, which the library copies."""

    _table: ClassVar[str]
    _holds_vectors: ClassVar[bool]

    def _table_options(self, fluid: Fluid, table: ArrayLike | None) -> dict[str, Any]:
        if table is None:
            return {self._table: ffi.NULL}
        values, sizes = grid_of(table, self._table, fluid._dim, trailing=self._holds_vectors)
        if self._holds_vectors:
            values = vectors(values.reshape(-1, values.shape[-1]), self._table, fluid._dim)
            check_in_plane(values, self._table, fluid._dim)
        return {self._table: pointer("double", values), self._table + "_size": sizes}

    def _read_table(self) -> Floats | None:
        with self.fluid._lock:
            options, width = self._options(), [3] * self._holds_vectors
            values = getattr(options, self._table)
            sizes = list(getattr(options, self._table + "_size"))[:self.fluid._dim]
            if values == ffi.NULL:
                return None
            flat = np.frombuffer(ffi.buffer(values, 8 * math.prod(sizes + width))).copy()
        return frozen(by_axes(flat.reshape(-1, *width), sizes))

    def set(self, **changes: Any) -> None:
        """Change several options at once."""
        if self._table + "_size" in changes:
            raise TypeError(f"the size of a {self._table} is that of its array")
        if self._table in changes:
            changes.update(self._table_options(self.fluid, changes[self._table]))
        super().set(**changes)


def _felt_by(felt_by: str, species: int | None) -> str:
    """To C, species 0 looks like none."""
    if species is not None and felt_by not in ("all", "solvent", "species"):
        raise ArgumentError(f"a force that is felt by the {felt_by} cannot have a species")
    return felt_by if species is None else "species"


class Force(WithTable, prefix="force"):
    """A force on each solvent particle. Its work heats the fluid, so add a Thermostat.

    It is `uniform`, plus `amplitude` · sin(k·r + `phase`) with so many `waves` along each axis,
    plus a `field` indexed [x, y, z, component], which spans the box and is interpolated.

    Where it drives a flow past something fixed, `uniform` stands for a drop in pressure, and moving
    bodies feel it by their volume. `on_bodies` makes that so "always" or "never".

    A force on one `species` stands for minus the gradient of its chemical potential, and bodies
    feel what their layers take of it.

    Three parts depend on the velocity v: the Coriolis force 2m v × `rotation`, the Lorentz force
    v × `magnetic`, and a substrate's −m `drag` v with its noise, at `drag_kT` or the model's. They
    are `felt_by` "all", or by the "solvent", the "bodies", or the "beads", if you like of one
    `bead_type`. In 2D the two vectors are along z, as in (0, 0, 1).
    """

    _table, _holds_vectors = "field", True

    uniform = Option[Floats]()
    amplitude = Option[Floats]()
    waves = Option[Any]()
    phase = Option[float]()
    on_bodies = Option[str]()
    rotation = Option[Floats]()
    magnetic = Option[Floats]()
    drag = Option[float]()
    drag_kT = Option[float]()
    felt_by = Option[str]()
    bead_type = Option[int]()
    species = Option[int]()

    def __init__(self, fluid: Fluid, uniform: Vector = (0, 0, 0), *, amplitude: Vector = (0, 0, 0),
                 waves: Sequence[int] = (0, 0, 0), phase: float = 0,
                 field: ArrayLike | None = None,
                 on_bodies: Literal["auto", "always", "never"] = "auto",
                 rotation: Vector = (0, 0, 0), magnetic: Vector = (0, 0, 0), drag: float = 0,
                 drag_kT: float | None = None,
                 felt_by: Literal["all", "solvent", "beads", "bodies", "species"] = "all",
                 bead_type: int | None = None, species: int | None = None) -> None:
        _refuse_zero("drag_kT", drag_kT)
        if np.any(amplitude) and not np.any(waves) and phase == 0:
            raise ArgumentError("amplitude is set, but waves are all 0, so there is no wave")
        self._create_with(fluid, {"uniform": uniform, "amplitude": amplitude, "waves": waves,
                                  "phase": phase, "on_bodies": on_bodies, "rotation": rotation,
                                  "magnetic": magnetic, "drag": drag, "drag_kT": drag_kT,
                                  "felt_by": _felt_by(felt_by, species), "bead_type": bead_type,
                                  "species": species,
                                  **self._table_options(fluid, field)})

    def set(self, **changes: Any) -> None:
        """Change several options at once."""
        _refuse_zero("drag_kT", changes.get("drag_kT"))
        if changes.get("species") is not None:
            changes["felt_by"] = _felt_by(changes.get("felt_by", "all"), changes["species"])
        elif changes.get("felt_by") not in (None, "species"):
            changes["species"] = 0
        super().set(**changes)

    @property
    def field(self) -> Floats | None:
        """The table, if there is one."""
        return self._read_table()

    @field.setter
    def field(self, field: ArrayLike | None) -> None:
        self.set(field=field)


class Chirality(WithTable, prefix="chirality"):
    """Replaces theta in a region: by one angle, or a `table` [x, y, z] that divides the box."""

    _table, _holds_vectors = "table", False

    theta = Option[float]()
    region = Option[Region]()

    def __init__(self, fluid: Fluid, theta: float = 0, *, region: Region | None = None,
                 table: ArrayLike | None = None) -> None:
        self._create_with(fluid, {"theta": theta, "region": region,
                                  **self._table_options(fluid, table)})

    @property
    def table(self) -> Floats | None:
        """The table, if there is one."""
        return self._read_table()

    @table.setter
    def table(self, table: ArrayLike | None) -> None:
        self.set(table=table)


class Shear(WithOptions, prefix="shear"):
    """Uniform shear, by Lees–Edwards boundaries. It heats an SRD fluid, so add a Thermostat."""

    rate = Option[float]()
    flow = Option[str]()
    gradient = Option[str]()

    def __init__(self, fluid: Fluid, rate: float, *, flow: Axis = "x",
                 gradient: Axis = "y") -> None:
        self._create_with(fluid, {"rate": rate, "flow": flow, "gradient": gradient})

    def set(self, **changes: Any) -> None:
        """Change the rate, and the solvent's flow with it."""
        if list(changes) != ["rate"]:
            raise AttributeError("only a shear's rate can be changed")
        self._call("set_rate", changes["rate"])

    @property
    def offset(self) -> float:
        """How far the image above has slid."""
        return float(self._get("get_offset", "double")[0])

    def remove(self) -> None:
        """Take it off the fluid. The images then jump back to where they were before they slid."""
        if self._handle.pointer is not None and self.offset != 0 and any(
                each.kind._prefix in ("interaction", "bodies", "site_bodies")
                for each in self.fluid._handles):
            warnings.warn("beads and bodies meet new neighbours across the sliding faces, and may "
                          "overlap; to stop the flow, set the rate to 0 instead", stacklevel=2)
        super().remove()
