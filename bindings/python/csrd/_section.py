"""A plane through the box, and the solids and beads that cross it."""

from __future__ import annotations

import functools
import itertools
from typing import Any, Callable

import numpy as np
from matplotlib.patches import Circle, Rectangle

from ._convert import AXES, Floats
from ._solids import Solids, depth_in
from .beads import Beads
from .bodies import Body, SiteBodies
from .fluid import Fluid
from .surfaces import Obstacle

SOLID = {"facecolor": "0.88", "edgecolor": "0.15", "zorder": 3}
OUTLINE = {"fill": False, "edgecolor": "0.88", "linewidth": 0.8, "zorder": 3}


def into_box(fluid: Fluid, positions: Floats) -> Floats:
    """Their images in the box, across sliding faces too."""
    edges, periodic = fluid.edges, np.array([*fluid.periodic, False][:3])
    for _ in range(2):  # crossing a sliding face also moves one along the flow
        positions = positions - periodic * ((positions - fluid.origin) // np.diag(edges)) @ edges
    return positions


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

    def _images(self, position: Floats) -> list[Floats]:
        periodic = np.array([*self.fluid.periodic, False][:3])
        wrapped = np.where(periodic, (position - self.low) % self.sides + self.low, position)
        shifts = itertools.product(*((-1, 0, 1) if each else (0,) for each in periodic))
        return [wrapped + np.array(shift) * self.sides for shift in shifts]

    def _draw_body(self, axes: Any, body: Body, has_left: bool) -> None:
        """One that was elsewhere for most of the average is an outline, and hides nothing."""
        along = AXES.index(body.axis) if body.shape == "cylinder" else None
        for centre in self._images(np.array(body.position)):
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

    def _draw_solid(self, axes: Any, depths: Callable[[Floats], Floats], sign: int) -> None:
        grid = np.meshgrid(*(self.low[k] + np.linspace(0, self.sides[k], 300) for k in self.axes))
        points = np.full((grid[0].size, 3), self.at, float)
        points[:, self.axes] = np.column_stack([each.ravel() for each in grid])
        found = sign * depths(points).reshape(grid[0].shape)
        if found.max() > 0:
            axes.contourf(*grid, found, [0, found.max()], colors=SOLID["facecolor"], zorder=3)
        if found.min() < 0 < found.max():
            axes.contour(*grid, found, [0], colors=SOLID["edgecolor"], linewidths=1, zorder=3)

    def draw_solids(self, axes: Any, solids: Solids, with_spheres: bool = True) -> None:
        for body, has_left in zip(solids.bodies, solids.has_left):
            if body.hollow:
                self._draw_solid(axes, functools.partial(depth_in, self.fluid, body), 1)
            elif with_spheres or body.shape != "sphere":
                self._draw_body(axes, body, has_left)
        for shapes in self.fluid.attachments(SiteBodies):
            sites = (shapes.sites.reshape(-1, 3) - self.low) % self.sides + self.low
            axes.plot(*sites[:, self.axes].T, ".", color="0.88", markersize=3, zorder=3)
        for obstacle in self.fluid.attachments(Obstacle):
            self._draw_solid(axes, obstacle.distances, -1)
