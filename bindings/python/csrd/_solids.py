"""Where a fluid's solids are, for pictures."""

from __future__ import annotations

import functools
import itertools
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


def own_axes(headings: Floats, laterals: Floats) -> Floats:
    """For each body, a matrix whose columns are its own x, y and z. A `lateral` may be zero."""
    across = np.cross((0, 0, 1), headings)
    across[np.linalg.norm(across, axis=1) < 1e-8] = (0, 1, 0)
    third = np.cross(headings, np.where(laterals.any(axis=1, keepdims=True), laterals, across))
    third /= np.linalg.norm(third, axis=1, keepdims=True)
    return np.stack([headings, np.cross(third, headings), third], axis=2)


def reach_of(body: Body) -> float:
    """The radius of the ball that holds it."""
    return max(body.radius, body.axial)


def frame_of(body: Body) -> Floats:
    return np.asarray(own_axes(np.array([body.heading]), np.array([body.lateral]))[0])


def depth_about(body: Body, offsets: Floats) -> Floats:
    """Below its surface, at offsets from its centre. A spheroid's is right only in its sign."""
    if body.shape in ("sphere", "cylinder"):
        is_round = [body.shape == "sphere" or axis != body.axis for axis in AXES]
        distance = np.linalg.norm(offsets * is_round, axis=1)
        return np.asarray(distance - body.radius if body.hollow else body.radius - distance)
    own = offsets @ frame_of(body)
    if body.shape == "cluster":
        return np.asarray(functools.reduce(np.maximum, (
            each.radius - np.linalg.norm(own - each.position, axis=1) for each in body.spheres)))
    own[:, 0] = (own[:, 0] * body.radius / body.axial if body.shape == "spheroid"
                 else np.maximum(np.abs(own[:, 0]) - body.axial + body.radius, 0))
    return np.asarray(body.radius - np.linalg.norm(own, axis=1))


def into_box(fluid: Fluid, positions: Floats) -> Floats:
    """Their images in the box, across sliding faces too."""
    edges, periodic = fluid.edges, np.array([*fluid.periodic, False][:3])
    for _ in range(2):  # crossing a sliding face also moves one along the flow
        positions = positions - periodic * ((positions - fluid.origin) // np.diag(edges)) @ edges
    return positions


def shortest(fluid: Fluid, ways: Floats) -> Floats:
    """The same ways to the nearest images."""
    middle = fluid.origin + np.diag(fluid.edges) / 2 * [*fluid.periodic, False][:3]
    return np.asarray(into_box(fluid, ways + middle) - middle)


def depth_in(fluid: Fluid, body: Body, points: Floats) -> Floats:
    """Below its surface; negative in the solvent."""
    offsets = shortest(fluid, points - np.array(body.position))
    return depth_about(body, offsets * (np.arange(3) < fluid._dim))


class Solids:
    """Those of a fluid, with where its bodies were at the `start` of an average, if that is known.

    Where a body has been is not known once it `has_left`, by moving further than its radius.
    Nor is it for one that is not round, and can turn.
    """

    def __init__(self, fluid: Fluid, start: Floats | None) -> None:
        self.fluid = fluid
        self.bodies = [body for bodies in fluid.attachments(Bodies) for body in bodies]
        self.now = np.reshape([body.position for body in self.bodies], (-1, 3))
        self.radii = np.array([reach_of(body) for body in self.bodies])
        self.is_ball = np.array([body.shape == "sphere" and not body.hollow
                                 for body in self.bodies], bool)
        self.is_compound = np.array([body.shape not in ("sphere", "cylinder")
                                     for body in self.bodies], bool)
        if start is None or start.shape != self.now.shape:
            roams = [not all(body.lock_velocity[:fluid._dim]) and body.motion != "driven"
                     or np.any(body.velocity) for body in self.bodies]
            start = self.now + 2 * (self.radii * roams)[:, np.newaxis]
        self.moves = (self.now - start) * self.is_ball[:, np.newaxis]
        self.travel = np.linalg.norm(self.moves, axis=1)
        may_move = [body.motion != "driven" or any([*body.velocity, *body.spin])
                    for body in self.bodies]
        self.has_left = (self.travel > self.radii) | (self.is_compound & np.array(may_move, bool))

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
        for body in itertools.compress(self.bodies, ~self.is_ball & ~self.has_left):
            fixed |= depth_in(fluid, body, points) > 0
        if np.any(self.is_ball & ~self.has_left):
            periods = np.diag(fluid.edges) * [*fluid.periodic, False][:3]
            tree = cKDTree((points - fluid.origin) * (np.arange(3) < fluid._dim), boxsize=periods)
            is_still = self.travel < STILL * fluid.model.cell
            fixed |= self._in_balls(tree, self.is_ball & is_still, 0)
            for back in (np.arange(PLACES_ON_A_PATH) + 0.5) / PLACES_ON_A_PATH:
                passing += self._in_balls(tree, ~is_still & ~self.has_left, back) / PLACES_ON_A_PATH
        return Occupancy(fixed, passing * ~fixed)
