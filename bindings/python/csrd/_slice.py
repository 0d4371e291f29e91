"""A layer of a measured field, drawn so that neither its noise nor its solids mislead."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, uniform_filter
from scipy.stats.qmc import Halton

from ._convert import AXES, Floats
from ._section import Section
from ._solids import Solids
from .errors import ArgumentError
from .measurement import Averages, Measurement
from .results import Estimate

POINTS_IN_A_BIN, MOST_POINTS = 128, 2_000_000  # for its free volume

# In errors: a bin that a solid cuts takes its neighbour's colour if it has over this many of that
# one's; the colours span at least this many; and a streamline needs a speed of this many.
WORST_BIN, LEAST_SPAN, LEAST_SPEED = 2.5, 20, 3

SLIVER = 0.1  # of a bin's volume, or of the usual amount of solvent in one

# Neighbours share some of their noise, so it is larger than their differences show.
SHARED_NOISE = 2

Limits = tuple[float, float]


def _filled(values: Floats, is_known: NDArray[np.bool_]) -> Floats:
    """The other bins take the nearest known one's value, so that colours reach a surface."""
    return np.asarray(values[tuple(distance_transform_edt(~is_known, return_distances=False,
                                                          return_indices=True))])


def _errors_from_roughness(values: Floats, amount: Floats) -> Floats:
    """For a measurement that kept none. A bin with less `amount` of solvent has a larger one."""
    twist = np.diff(np.diff(np.where(amount > amount.max() / 2, values, np.nan), axis=0), axis=1)
    known = np.abs(twist[np.isfinite(twist)])
    usual = SHARED_NOISE * np.median(known) / (2 * 0.6745) if known.size else 0
    return np.asarray(usual / np.sqrt(np.maximum(amount / amount.max(), 1e-6)))


def _is_sound(free: Floats, errors: Floats) -> NDArray[np.bool_]:
    """Only a solid can spoil a bin. An error alone may be large because the value is."""
    is_open = free >= min(1 - SLIVER, np.median(free[free >= SLIVER * free.max()]))
    return np.asarray(is_open | (free > SLIVER) & (errors <= WORST_BIN * _filled(errors, is_open)))


def _limits(values: Floats, error: float, from_zero: bool) -> Limits:
    """All the quantities are at least 0."""
    low, high = 0 if from_zero else float(values.min()), float(values.max())
    span = max(high - low, LEAST_SPAN * error)
    start = max(0, (low + high - span) / 2)
    return min(start, low), max(start + span, high)


class Slice(Section):
    """The layer of a measurement's bins that is drawn, and the solids that cross it."""

    def __init__(self, measurement: Measurement, plane: str | None, at: float | None) -> None:
        plane = plane or measurement.axes[:2]
        if len(set(plane)) != 2 or not set(plane) <= set(measurement.axes):
            raise ArgumentError(f"plane is {plane!r}, but must be two axes that the "
                                f"measurement resolves, of {measurement.axes!r}")
        super().__init__(measurement.fluid, plane, at)
        self.measurement = measurement

    @property
    def place(self) -> str:
        """Along the third axis, for a caption."""
        axis = AXES[self.normal]
        return ("" if len(self.fluid.box) == 2 else f", at {axis} = {self.at:g}"
                if axis in self.measurement.axes else f", averaged along {axis}")

    def _layers(self) -> list[tuple[int, float]]:
        """The two nearest, with their weights; or the one that spans the box."""
        if len(self.measurement.axes) == 2:
            return [(0, 1)]
        count = self.fluid.box[self.normal]
        place = (self.at - self.low[self.normal]) / self.sides[self.normal] * count - 0.5
        below = int(np.floor(place))
        mode: Any = "wrap" if self.fluid.periodic[self.normal] else "clip"
        layers = np.arange(count).take([below, below + 1], mode=mode)
        return [(layers[0], 1 - place % 1), (layers[1], place % 1)]

    def _cut(self, values: Floats) -> Floats:
        """Indexed [up, across]."""
        if len(self.measurement.axes) == 3:
            values = np.sum([weight * values.take(layer, self.normal)
                             for layer, weight in self._layers()], axis=0)
        return values.swapaxes(0, 1) if self.axes[0] < self.axes[1] else values

    def _free_share(self, solids: Solids) -> tuple[Floats, Floats]:
        """Of each bin's volume, on average over the measurement; and its error."""
        across, up = (self.fluid.box[k] for k in self.axes)
        count = int(np.clip(MOST_POINTS // (across * up), 16, POINTS_IN_A_BIN))
        size = np.where([axis in self.measurement.axes for axis in AXES], self.fluid.model.cell,
                        self.sides)
        within = Halton(3, scramble=False).random(count) + 0.5 / count
        fixed, passing = np.zeros((2, up, across))
        for layer, weight in self._layers():
            corners = np.full((up, across, 1, 3), float(layer))
            corners[..., 0, self.axes[1]], corners[..., 0, self.axes[0]] = np.indices((up, across))
            found = solids.occupancy((self.low + size * (corners + within % 1)).reshape(-1, 3))
            fixed += weight * found.fixed.reshape(up, across, count).mean(axis=2)
            passing += weight * found.passing.reshape(up, across, count).mean(axis=2)
        is_cut = (fixed > 0) & (fixed < 1)
        return 1 - fixed - passing, 2 * is_cut / count + np.sqrt(passing) / 10

    def _in_solvent(self, found: Estimate, averages: Averages) -> tuple[Floats, Floats]:
        """A mean over particles, with its error: each layer counts by how many it has."""
        density, amount = averages.density.value, self._cut(averages.density.value)
        value, error = (np.divide(self._cut(each * density), amount, np.zeros_like(amount),
                                  where=amount > 0) for each in (found.value, found.error))
        return value, _errors_from_roughness(value, amount) if np.isnan(error).any() else error

    def _in_free_volume(self, found: Estimate, amount: Floats,
                        room: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """A density, with its error."""
        free, doubt = room
        free = np.maximum(free, 1e-3)
        value, error = self._cut(found.value) / free, self._cut(found.error) / free
        if np.isnan(error).any():
            error = _errors_from_roughness(value, amount)
        return value, np.hypot(error, np.median(value[amount > 0]) * doubt / free)

    def _colours(self, averages: Averages, quantity: str, flow: list[tuple[Floats, Floats]],
                 room: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        if quantity == "speed":  # noise alone would add to it
            square = np.sum([value**2 - error**2 for value, error in flow], axis=0)
            return np.sqrt(np.maximum(square, 0)), np.max([error for _, error in flow], axis=0)
        found = getattr(averages, quantity, None)
        if not isinstance(found, Estimate) or found.value.shape != averages.density.value.shape:
            raise ArgumentError(f"quantity is {quantity!r}, but must be a measured scalar, "
                                "such as speed or density")
        if quantity.endswith("density"):
            return self._in_free_volume(found, self._cut(averages.density.value), room)
        return self._in_solvent(found, averages)

    def _draw_streamlines(self, axes: Any, flow: list[tuple[Floats, Floats]],
                          has_solvent: NDArray[np.bool_], free: Floats) -> None:
        """Only where the flow of a bin and its neighbours stands out from the noise."""
        u, v = (_filled(flow[k][0], has_solvent) for k in self.axes)
        scores = [uniform_filter(np.divide(value, error, np.zeros_like(value), where=error > 0), 3)
                  / np.maximum(uniform_filter(1.0 * has_solvent, 3), 1 / 9)
                  for value, error in (flow[k] for k in self.axes)]
        is_noise = _filled(np.hypot(*scores), has_solvent) < LEAST_SPEED
        is_noise |= ~has_solvent & (free > 1 - SLIVER)
        centres = [self.low[k] + self.fluid.model.cell * (np.arange(self.fluid.box[k]) + 0.5)
                   for k in self.axes]
        if not is_noise.all() and min(u.shape) > 1:
            axes.streamplot(*centres, *np.where(is_noise, np.nan, [u, v]), color="white",
                            linewidth=0.7, arrowsize=0.7, density=0.9)

    def draw(self, axes: Any, quantity: str, limits: Limits | None) -> tuple[Any, str]:
        """Returns the image and its label. Without `limits`, the sound bins set its colours."""
        averages = self.measurement.read()
        solids = Solids(self.fluid, self.measurement._handle.start)
        amount = self._cut(averages.density.value)
        if not np.any(amount > 0):
            raise ArgumentError("the slice has no solvent; run the fluid, or slice it elsewhere")
        flow = [self._in_solvent(averages.velocity[..., k], averages) for k in range(3)]
        room = self._free_share(solids)
        values, errors = self._colours(averages, quantity, flow, room)
        typical = np.median(amount[amount > 0])
        usual = float(np.median(errors[amount >= typical]))
        is_sound = _is_sound(room[0], errors)
        # A mean over hardly any particles is noise, but their small number is a true density.
        is_sparse = (amount < SLIVER * typical) & (not quantity.endswith("density"))
        low, high = limits or _limits(values[is_sound & ~is_sparse], usual, quantity == "speed")
        is_blank = is_sparse & ((amount == 0) | (errors > (high - low) / 4))
        colours = _filled(np.where(is_blank, np.nan, values), is_sound)
        bounds = [self.low[k] + side * self.sides[k] for k in self.axes for side in (0, 1)]
        image = axes.imshow(colours, origin="lower", extent=bounds, interpolation="bilinear",
                            vmin=low, vmax=high)
        self._draw_streamlines(axes, flow, amount > SLIVER * typical, room[0])
        self.draw_solids(axes, solids)
        self.mark_beads(axes)
        axes.set(xlabel=self.plane[0], ylabel=self.plane[1], xlim=bounds[:2], ylim=bounds[2:])
        volume = "with moving bodies as voids" if np.any(solids.has_left) else "in the free volume"
        return image, "\n".join([quantity, *[volume] * quantity.endswith("density"),
                                 f"± {usual:.1g} in a bin"])
