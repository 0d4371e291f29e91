"""Beads, bonds and bodies as outlines and lines, from the farthest to the nearest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import hsv_to_rgb
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ._convert import AXES, Floats
from ._section import Section
from ._solids import Solids, frame_of, into_box, reach_of, shortest
from .beads import Beads
from .bodies import Body
from .errors import ArgumentError
from .fluid import Fluid

BEAD_DIAMETER = 0.7  # of the usual bond, so that the bonds show
PALEST = 0.65  # the white in the farthest bead
LAYERS = 24  # of depth, each of which hides those behind it
GREY = (0.8, 0.8, 0.8, 1)
ROUND = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48).view(float).reshape(-1, 2)


def _whole_molecules(beads: Beads) -> Floats:
    """The beads' positions, moved so that each molecule's centre is in the box."""
    centres = beads.molecules.positions
    return np.asarray(beads.positions
                      + (into_box(beads.fluid, centres) - centres)[beads.molecule_ids])


def _circles(centres: Floats, radii: ArrayLike) -> Floats:
    return np.asarray(centres[:, np.newaxis] + np.multiply.outer(radii, ROUND))


def _shadows(body: Body, centre: Floats, section: Section) -> tuple[Floats, Floats]:
    """The outline of each of its convex parts as seen across the plane, and their centres."""
    if body.shape == "cluster":
        centres = centre + np.array([each.position for each in body.spheres]) @ frame_of(body).T
        return _circles(centres[:, section.axes], [each.radius for each in body.spheres]), centres
    heading = np.array(body.heading)[section.axes]
    lean = (ROUND @ heading)[:, np.newaxis]
    if body.shape == "spheroid":  # the point at which each direction is the normal
        excess = body.axial**2 - body.radius**2
        outline = ((body.radius**2 * ROUND + excess * lean * heading)
                   / np.sqrt(body.radius**2 + excess * lean**2))
    else:
        outline = body.radius * ROUND + (reach_of(body) - body.radius) * np.sign(lean) * heading
    return (centre[section.axes] + outline)[np.newaxis], centre[np.newaxis]


def _colour_of(body: Body, section: Section) -> Floats:
    """A swimmer has the hue of its heading in the plane."""
    across, up = np.array(body.heading)[section.axes]
    if not np.any(body.squirm):
        return np.array(GREY)
    return np.array([*hsv_to_rgb((np.arctan2(up, across) / (2 * np.pi) % 1, 0.55, 0.9)), 1])


@dataclass
class Pieces:
    """Convex outlines in the plane, with their centres in space and their colours."""

    outlines: Floats
    centres: Floats
    colours: Floats


def _body_pieces(solids: Solids, section: Section) -> Iterator[Pieces]:
    for i in np.flatnonzero(solids.is_ball | solids.is_compound):
        body = solids.bodies[i]
        outlines, centres = _shadows(body, into_box(solids.fluid, solids.now[i]), section)
        yield Pieces(outlines, centres, np.tile(_colour_of(body, section), (len(centres), 1)))


def _bead_pieces(beads: Beads | None, section: Section, colour: str) -> tuple[Pieces, Floats]:
    """With the way along each bond."""
    if beads is None:
        none = np.empty((0, 3))
        return Pieces(_circles(none[:, :2], 1), none, np.empty((0, 4))), none
    if colour not in ("molecule", "type"):
        raise ArgumentError(f'colour is {colour!r}, but must be "molecule" or "type"')
    places, (first, second) = _whole_molecules(beads), beads.bonds.T
    ways = shortest(beads.fluid, places[second] - places[first])
    size = np.median(np.linalg.norm(ways, axis=1)) if len(ways) else beads.fluid.model.cell
    labels = beads.molecule_ids if colour == "molecule" else beads.types
    return Pieces(_circles(places[:, section.axes], BEAD_DIAMETER * size / 2), places,
                  colormaps["tab10"](np.mod(labels, 10))), ways


def _draw_frame(axes: Any, section: Section, points: Floats, size: float) -> None:
    low, sides = section.low[section.axes], section.sides[section.axes]
    axes.add_patch(Rectangle(low, *sides, fill=False, edgecolor="0.6", linewidth=0.8))
    for across, axis in enumerate(section.axes):
        if not section.fluid.periodic[axis]:
            along = low[1 - across] + np.array([0, sides[1 - across]])
            (axes.hlines if across else axes.vlines)(low[across] + np.array([0, sides[across]]),
                                                     *along, color="0.35", linewidth=4)
    corners = np.vstack([points, low, low + sides])
    ends = np.array([corners.min(axis=0), corners.max(axis=0)]) + [[-size], [size]]
    axes.set(xlabel=section.plane[0], ylabel=section.plane[1], xlim=ends[:, 0], ylim=ends[:, 1],
             aspect="equal")


def draw_snapshot(axes: Any, fluid: Fluid, plane: str, beads: Beads | None, colour: str) -> None:
    if len(plane) != 2 or len(set(plane) & set(AXES[:fluid._dim])) != 2:
        raise ArgumentError(f"plane is {plane!r}, but must be two of {AXES[:fluid._dim]!r}")
    section, solids = Section(fluid, plane, None), Solids(fluid, None)
    of_beads, ways = _bead_pieces(beads, section, colour)
    pieces = [of_beads, *_body_pieces(solids, section)]
    outlines, centres, colours = (np.concatenate([getattr(each, name) for each in pieces])
                                  for name in ("outlines", "centres", "colours"))
    heights = centres[:, section.normal]
    depths = ((heights.max(initial=-np.inf) - heights)
              / max(np.ptp([*heights, section.at]), fluid.model.cell))
    colours += PALEST * depths[:, np.newaxis] * (1 - colours)
    layers = np.rint(LAYERS * depths)
    first, second = np.empty((2, 0), int) if beads is None else beads.bonds.T
    lines = np.stack([centres[first], centres[first] + ways], axis=1)[..., section.axes]
    bond_layers = np.maximum(layers[first], layers[second])
    section.draw_solids(axes, solids, with_small=False)
    for layer in np.unique(layers):
        shown, order = np.flatnonzero(layers == layer), 4 + LAYERS - layer
        shown = shown[np.argsort(heights[shown])]
        bonds = bond_layers == layer
        axes.add_collection(LineCollection(lines[bonds], linewidths=1.5, zorder=order,
                                           colors=colours[first[bonds]]))
        axes.add_collection(PolyCollection(outlines[shown], facecolors=colours[shown],
                                           edgecolors=colours[shown] * (0.55, 0.55, 0.55, 1),
                                           linewidths=0.5, zorder=order + 0.5))
    _draw_frame(axes, section, outlines.reshape(-1, 2), fluid.model.cell)
