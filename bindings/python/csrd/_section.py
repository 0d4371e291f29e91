"""A plane through the box, and the solids and beads that cross it."""

from __future__ import annotations

import functools
import itertools
from typing import Any, Callable

import numpy as np
from matplotlib.patches import Circle, Rectangle

from ._convert import AXES, Floats
from ._solids import Solids, depth_about, depth_in, into_box, reach_of
from .beads import Beads
from .bodies import Body, SiteBodies
from .fluid import Fluid
from .surfaces import Obstacle

SOLID = {"facecolor": "0.88", "edgecolor": "0.15", "zorder": 3}
OUTLINE = {"fill": False, "edgecolor": "0.88", "linewidth": 0.8, "zorder": 3}


def _depths_in(obstacle: Obstacle, points: Floats) -> Floats:
    return np.negative(obstacle.distances(points))


class Section:
    """It spans the two axes of `plane`, `at` a height or in the middle of the box."""

    def __init__(self, fluid: Fluid, plane: str, at: float | None) -> None:
        self.fluid, self.plane = fluid, plane
        self.axes = [AXES.index(axis) for axis in plane]
        self.normal = 3 - sum(self.axes)
        self.low, self.sides = fluid.origin, np.diag(fluid.edges)
        middle = self.low[self.normal] + self.sides[self.normal] / 2
        self.at = 0.0 if len(fluid.box) == 2 else middle if at is None else at

    @property
    def aspect(self) -> float:
        return float(self.sides[self.axes[1]] / self.sides[self.axes[0]])

    def mark_beads(self, axes: Any) -> None:
        """Those within a cell of the plane."""
        for beads in self.fluid.attachments(Beads):
            places = into_box(self.fluid, beads.positions)
            is_near = np.abs(places[:, self.normal] - self.at) < self.fluid.model.cell
            axes.plot(*places[is_near][:, self.axes].T, "o", color="0.88", markeredgecolor="0.15",
                      markersize=4, markeredgewidth=0.5, zorder=3)

    def _images(self, body: Body) -> Floats:
        """The centres of those that may reach into the box."""
        periodic, edges = np.array([*self.fluid.periodic, False][:3]), self.fluid.edges
        shifts = itertools.product(*(range(-2, 3) if each else (0,) for each in periodic))
        centres = into_box(self.fluid, np.array(body.position)) + np.array(list(shifts)) @ edges
        is_near = np.abs(centres - self.low - self.sides / 2) < self.sides / 2 + reach_of(body)
        return np.asarray(centres[np.all(is_near | ~periodic, axis=1)])

    def _draw_compound(self, axes: Any, body: Body, has_left: bool) -> None:
        reach = 1.02 * reach_of(body)
        for centre in self._images(body):
            if abs(centre[self.normal] - self.at) < reach:
                corner = centre[self.axes] - reach
                self._draw_solid(axes, lambda points, at=centre: depth_about(body, points - at),
                                 (corner, corner + 2 * reach, 80), has_left)

    def _draw_body(self, axes: Any, body: Body, has_left: bool) -> None:
        """One that was elsewhere for most of the average is an outline, and hides nothing."""
        along = AXES.index(body.axis) if body.shape == "cylinder" else None
        for centre in self._images(body):
            depth = 0 if along == self.normal else centre[self.normal] - self.at
            if abs(depth) >= body.radius:
                continue
            radius, point = np.sqrt(body.radius**2 - depth**2), centre[self.axes]
            if along in self.axes:
                half = np.where(np.equal(self.axes, along), self.sides[along], radius)
                axes.add_patch(Rectangle(point - half, *(2 * half), **SOLID))
                continue
            axes.add_patch(Circle(point, radius, **(OUTLINE if has_left else SOLID)))
            if body.motion != "driven" and not has_left:
                tip = point + radius * np.array(body.heading)[self.axes]
                axes.plot(*np.transpose([point, tip]), color="0.15", linewidth=1, zorder=4)

    def _draw_solid(self, axes: Any, depths: Callable[..., Floats],
                    span: tuple[Floats, Floats, int], has_left: bool = False) -> None:
        grid = np.meshgrid(*np.linspace(*span).T)
        points = np.full((grid[0].size, 3), self.at, float)
        points[:, self.axes] = np.column_stack([each.ravel() for each in grid])
        found = depths(points).reshape(grid[0].shape)
        if found.max() > 0 and not has_left:
            axes.contourf(*grid, found, [0, found.max()], colors=SOLID["facecolor"], zorder=3)
        if found.min() < 0 < found.max():
            axes.contour(*grid, found, [0], colors=(OUTLINE if has_left else SOLID)["edgecolor"],
                         linewidths=1, zorder=3)

    def draw_solids(self, axes: Any, solids: Solids, with_small: bool = True) -> None:
        """Without the small ones, only cylinders, containers and obstacles are drawn."""
        whole = self.low[self.axes], (self.low + self.sides)[self.axes], 300
        for body, has_left, is_compound in zip(solids.bodies, solids.has_left, solids.is_compound):
            if body.hollow:
                self._draw_solid(axes, functools.partial(depth_in, self.fluid, body), whole)
            elif with_small or body.shape == "cylinder":
                (self._draw_compound if is_compound else self._draw_body)(axes, body, has_left)
        for shapes in self.fluid.attachments(SiteBodies):
            sites = into_box(self.fluid, shapes.sites.reshape(-1, 3))
            axes.plot(*sites[:, self.axes].T, ".", color="0.88", markersize=3, zorder=3)
        for obstacle in self.fluid.attachments(Obstacle):
            self._draw_solid(axes, functools.partial(_depths_in, obstacle), whole)
