"""Where a fluid's solids are, for pictures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ._convert import AXES, Floats
from .bodies import Bodies, Body
from .fluid import Fluid
from .surfaces import Obstacle

STILL = 0.05  # of a cell: a body that has moved less counts as fixed
PLACES_ON_A_PATH = 4


@dataclass(frozen=True)
class Occupancy:
    """How much of the time each of some points was inside a solid."""

    fixed: NDArray[np.bool_]
    passing: Floats  # by bodies that have moved by up to their radius


def depth_in(fluid: Fluid, body: Body, points: Floats) -> Floats:
    """Below its surface; negative in the solvent."""
    periodic, sides = np.array([*fluid.periodic, False][:3]), np.diag(fluid.edges)
    is_round = [k < fluid._dim and (body.shape == "sphere" or axis != body.axis)
                for k, axis in enumerate(AXES)]
    apart = points - np.array(body.position)
    distance = np.linalg.norm((apart - periodic * sides * np.round(apart / sides)) * is_round,
                              axis=1)
    return np.asarray(distance - body.radius if body.hollow else body.radius - distance)


class Solids:
    """Those of a fluid, with where its bodies were at the `start` of an average, if that is known.

    Where a body has been is not known once it `has_left`, by moving further than its radius.
    """

    def __init__(self, fluid: Fluid, start: Floats | None) -> None:
        self.fluid = fluid
        self.bodies = [body for bodies in fluid.attachments(Bodies) for body in bodies]
        self.now = np.reshape([body.position for body in self.bodies], (-1, 3))
        self.radii = np.array([body.radius for body in self.bodies])
        self.is_ball = np.array([body.shape == "sphere" and not body.hollow
                                 for body in self.bodies], bool)
        if start is None or start.shape != self.now.shape:
            roams = [not all(body.lock_velocity[:fluid._dim]) and body.motion != "driven"
                     or np.any(body.velocity) for body in self.bodies]
            start = self.now + 2 * (self.radii * roams)[:, np.newaxis]
        self.moves = (self.now - start) * self.is_ball[:, np.newaxis]
        self.travel = np.linalg.norm(self.moves, axis=1)
        self.has_left = self.travel > self.radii

    def _in_balls(self, tree: cKDTree, chosen: NDArray[np.bool_], back: float) -> NDArray[np.bool_]:
        inside = np.zeros(tree.n, bool)
        for centre, radius in zip((self.now - back * self.moves)[chosen], self.radii[chosen]):
            inside[tree.query_ball_point(centre - self.fluid.origin, radius)] = True
        return inside

    def occupancy(self, points: Floats) -> Occupancy:
        """At points in the box."""
        fluid = self.fluid
        fixed, passing = np.zeros(len(points), bool), np.zeros(len(points))
        for obstacle in fluid.attachments(Obstacle):
            fixed |= obstacle.distances(points) < 0
        for body in (body for body, is_ball in zip(self.bodies, self.is_ball) if not is_ball):
            fixed |= depth_in(fluid, body, points) > 0
        if np.any(self.is_ball & ~self.has_left):
            periods = np.diag(fluid.edges) * [*fluid.periodic, False][:3]
            tree = cKDTree((points - fluid.origin) * (np.arange(3) < fluid._dim), boxsize=periods)
            is_still = self.travel < STILL * fluid.model.cell
            fixed |= self._in_balls(tree, self.is_ball & is_still, 0)
            for back in (np.arange(PLACES_ON_A_PATH) + 0.5) / PLACES_ON_A_PATH:
                passing += self._in_balls(tree, ~is_still & ~self.has_left, back) / PLACES_ON_A_PATH
        return Occupancy(fixed, passing * ~fixed)
