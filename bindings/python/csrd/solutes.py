"""The host's own particles, lent without a copy."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._convert import Floats
from ._library import ffi, function
from .errors import ArgumentError


def _check(array: Any, name: str, shapes: list[tuple[int, ...]], is_written: bool) -> None:
    if not isinstance(array, np.ndarray) or array.dtype != np.float64:
        kind = array.dtype if isinstance(array, np.ndarray) else type(array).__name__
        raise TypeError(f"{name} is {kind}, but must be a NumPy array of float64: it is not copied")
    if array.shape not in shapes:
        raise ArgumentError(f"{name} has the shape {array.shape}, but must have {shapes[0]}")
    if is_written and not array.flags.writeable:
        raise ArgumentError(f"{name} is read-only; lend a copy of it")
    if any(stride < array.itemsize and size > 1 and array.size
           for stride, size in zip(array.strides, array.shape)):
        raise ArgumentError(f"{name} has the strides {array.strides}, but they must be at least 8")


def _address(array: Floats, offset: int = 0) -> Any:
    return ffi.cast("double *", array.ctypes.data + offset)


class Solutes:
    """Point particles that join the collision. The library changes your arrays in place.

    `positions` and `velocities` have the shape (N, 3), or in 2D (N, 2), in any order in memory.
    `mass` is a number, or an array of N. They bounce off every solid in `Fluid.stream`, and a
    collision refuses one that is inside. Without `hit_bodies` they pass through bodies.
    """

    __slots__ = ("positions", "velocities", "mass", "hit_bodies")

    def __init__(self, positions: Floats, velocities: Floats, mass: float | Floats, *,
                 hit_bodies: bool = True) -> None:
        self.positions, self.velocities = positions, velocities
        self.mass, self.hit_bodies = mass, hit_bodies
        self._struct(dim=2)
        if np.shares_memory(positions, velocities):
            raise ArgumentError("positions and velocities overlap in memory")

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return f"<Solutes: {len(self)}>"

    def _struct(self, dim: int) -> tuple[Any, list[Any]]:
        """Made for each call, since arrays can be replaced. The list keeps them alive."""
        x, v, mass = self.positions, self.velocities, self.mass
        count = np.shape(x)[:1]
        has_masses = np.ndim(mass) > 0
        struct = ffi.new("csrd_solutes *", function("solutes_describe")(
            0, ffi.NULL, ffi.NULL, 0 if has_masses else mass))
        for name, array in ("position", x), ("velocity", v):
            _check(array, name, [(*count, 3), (*count, dim)], is_written=True)
            setattr(struct, name, [_address(array, axis * array.strides[1]) for axis in range(dim)])
            setattr(struct, name + "_stride", max(array.strides[0], array.itemsize))
        if has_masses:
            _check(mass, "mass", [count], is_written=False)
            masses = np.asarray(mass)
            struct.masses, struct.mass_stride = _address(masses), max(masses.strides[0], 8)
        struct.count, struct.hit_bodies = len(x), bool(self.hit_bodies)
        return struct, [x, v, mass]
