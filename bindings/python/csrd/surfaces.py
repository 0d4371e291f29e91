"""Fixed surfaces: flat walls, and obstacles of any shape."""

from __future__ import annotations

import math
import warnings
from typing import Any, Callable, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._attachment import Option, WithOptions
from ._convert import (Axis, Floats, Fractions, Vector, choice, grid_of, made, numbers, pointer,
                       unpack, vectors)
from .errors import ArgumentError
from .fluid import Fluid
from .layers import Layer
from .reactions import Conversion
from .results import Record

USUAL_VOXELS, MOST_VOXELS = 4, 64  # to a cell


class Uptake(Record):
    """What a surface has taken from the fluid since it was made or reset."""

    momentum: Floats
    heat: float
    species: NDArray[np.int64]
    crushed: int


class Surface(WithOptions):
    """By default it is no-slip, insulating, at rest and inert.

    It may `slip`, slide at a `velocity`, have a temperature `kT`, emit species with `fractions`,
    or have a `conversion` or a `layer`.
    """

    slip = Option[bool]()
    velocity = Option[Floats]()
    kT = Option[float]()
    fractions = Option[Floats]()
    conversion = Option[Conversion]()
    layer = Option[Layer]()

    @property
    def uptake(self) -> Uptake:
        """The momentum, heat and species that it has taken."""
        return Uptake(**unpack(self._get("get_uptake", "csrd_wall_uptake")[0]))

    def reset(self) -> None:
        """Set the uptake to zero."""
        self._call("reset")
        self._handle.resets += 1


class Wall(Surface, prefix="wall"):
    """A wall on one face of the box, which closes that axis. See Surface for the options."""

    axis = Option[str]()
    side = Option[str]()

    def __init__(self, fluid: Fluid, axis: Axis, side: Literal["low", "high"], *,
                 slip: bool = False, velocity: Vector = (0, 0, 0), kT: float = 0,
                 fractions: Fractions | None = None, conversion: Conversion | None = None,
                 layer: Layer | None = None) -> None:
        self._create_with(fluid, {"axis": axis, "side": side, "slip": slip, "velocity": velocity,
                                  "kT": kT, "fractions": fractions, "conversion": conversion,
                                  "layer": layer})
        if slip and np.any(velocity):
            warnings.warn("a slip wall drags nothing, so its velocity has no effect", stacklevel=2)

    @classmethod
    def pair(cls, fluid: Fluid, axis: Axis, **options: Any) -> tuple[Wall, Wall]:
        """The low and the high wall of an axis, alike."""
        return cls(fluid, axis, "low", **options), cls(fluid, axis, "high", **options)


def _sample(fluid: Fluid, distance: Callable[..., ArrayLike], voxels: Sequence[int] | None) -> Any:
    counts = [USUAL_VOXELS * side for side in fluid.box] if voxels is None else list(voxels)
    if len(counts) != len(fluid.box):
        raise ArgumentError(f"voxels is {voxels}, but must have a count for each axis")
    if any(count != 1 and not side <= count <= MOST_VOXELS * side
           for count, side in zip(counts, fluid.box)) or math.prod(counts) >= 2**31:
        raise ArgumentError(f"voxels is {tuple(counts)}, but each must be 1, or from 1 to "
                            f"{MOST_VOXELS} to a cell, with fewer than 2^31 in all")
    centres = [corner + side * (np.arange(count) + 0.5) / count
               for corner, side, count in zip(fluid.origin, np.diag(fluid.edges), counts)]
    table = numbers(distance(*np.meshgrid(*centres, indexing="ij", sparse=True)), "distance")
    if table.ndim != len(counts) or any(n not in (1, m) for n, m in zip(table.shape, counts)):
        raise ArgumentError(f"distance gave the shape {table.shape}, but must give {counts}")
    return table


class Obstacle(Surface, prefix="obstacle"):
    """A fixed solid, which takes the solvent in its way out. Make any walls first.

    `shape` is a function of the arrays x, y and (in 3D) z that gives the signed distance,
    negative in the solid. It is sampled at 4 voxels to a cell, or at so many `voxels` along each
    axis. Or it is an array [x, y, z] that spans the box: of such distances, or of booleans that
    mark the solid. Features under a cell thick are refused, unless you `allow_thin` ones. See
    Surface for the other options.
    """

    def __init__(self, fluid: Fluid, shape: Callable[..., ArrayLike] | ArrayLike, *,
                 voxels: Sequence[int] | None = None, allow_thin: bool = False,
                 **options: Any) -> None:
        given = np.asarray(_sample(fluid, shape, voxels) if callable(shape) else shape)
        is_mask = given.dtype == bool
        if not is_mask and (given.dtype.kind in "iu" or not np.any(given < 0)):
            raise ArgumentError("shape must hold distances, which are negative in the solid, or "
                                "booleans; for a mask of 0 and 1, use astype(bool)")
        table, sizes = grid_of(given, "shape", fluid._dim, np.uint8 if is_mask else np.float64)
        values = pointer("uint8_t" if is_mask else "double", table)
        geometry = made("geometry", {"mask" if is_mask else "table": values, "voxels": sizes,
                                     "allow_thin": allow_thin})
        self._create(fluid, geometry, made("obstacle", options, dim=fluid._dim))

    @classmethod
    def channel(cls, fluid: Fluid, kind: Literal["wavy", "constriction", "slit-pore"], *,
                along: Axis = "x", across: Axis = "y", width: float | None = None,
                amplitude: float | None = None, throat: float | None = None,
                length: float | None = None, waves: int | None = None, **options: Any) -> Obstacle:
        """The solid around a ready-made channel, with the sizes of C's csrd_channel."""
        sizes = {"along": along, "across": across, "width": width, "amplitude": amplitude,
                 "throat": throat, "length": length, "waves": waves}
        obstacle = cls.__new__(cls)
        obstacle._create(fluid, made("channel", sizes, choice("csrd_channel_kind", kind, "kind")),
                         made("obstacle", options, dim=fluid._dim), verb="create_channel")
        return obstacle

    def distances(self, points: ArrayLike) -> Floats:
        """The signed distance, as the library has it, at points of the shape (N, 3)."""
        places = vectors(points, "points", self.fluid._dim)
        found = np.empty(len(places))
        self._call("get_distances", len(places), pointer("double", places),
                   pointer("double", found))
        return found
