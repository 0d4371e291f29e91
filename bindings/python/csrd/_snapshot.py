"""Beads, bonds and spheres as discs and lines, from the farthest to the nearest."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.patches import Rectangle

from ._convert import AXES, Floats
from ._section import Section, into_box
from ._solids import Solids
from .beads import Beads
from .errors import ArgumentError
from .fluid import Fluid

BEAD_DIAMETER = 0.7  # of the usual bond, so that the bonds show
PALEST = 0.65  # the white in the farthest bead
LAYERS = 24  # of depth, each of which hides those behind it
GREY = (0.8, 0.8, 0.8, 1)


def _shortest(fluid: Fluid, ways: Floats) -> Floats:
    middle = fluid.origin + np.diag(fluid.edges) / 2 * [*fluid.periodic, False][:3]
    return np.asarray(into_box(fluid, ways + middle) - middle)


def _whole_molecules(beads: Beads) -> Floats:
    """The beads' positions, moved so that each molecule's centre is in the box."""
    centres = beads.molecules.positions
    return np.asarray(beads.positions
                      + (into_box(beads.fluid, centres) - centres)[beads.molecule_ids])


def _draw_discs(axes: Any, centres: Floats, diameters: Floats, colours: Floats,
                order: float) -> None:
    axes.add_collection(EllipseCollection(
        diameters, diameters, 0, units="xy", offsets=centres, offset_transform=axes.transData,
        facecolors=colours, edgecolors=colours * (0.55, 0.55, 0.55, 1), linewidths=0.5,
        zorder=order))


def _draw_frame(axes: Any, section: Section, points: Floats, size: float) -> None:
    low, sides = section.low[section.axes], section.sides[section.axes]
    axes.add_patch(Rectangle(low, *sides, fill=False, edgecolor="0.6", linewidth=0.8))
    for across, axis in enumerate(section.axes):
        if not section.fluid.periodic[axis]:
            along = low[1 - across] + np.array([0, sides[1 - across]])
            (axes.hlines if across else axes.vlines)(low[across] + np.array([0, sides[across]]),
                                                     *along, color="0.35", linewidth=4)
    corners = np.vstack([points[:, section.axes], low, low + sides])
    ends = np.array([corners.min(axis=0), corners.max(axis=0)]) + [[-size], [size]]
    axes.set(xlabel=section.plane[0], ylabel=section.plane[1], xlim=ends[:, 0], ylim=ends[:, 1],
             aspect="equal")


def draw_beads(axes: Any, beads: Beads, plane: str, colour: str) -> None:
    fluid = beads.fluid
    if len(plane) != 2 or len(set(plane) & set(AXES[:fluid._dim])) != 2:
        raise ArgumentError(f"plane is {plane!r}, but must be two of {AXES[:fluid._dim]!r}")
    if colour not in ("molecule", "type"):
        raise ArgumentError(f'colour is {colour!r}, but must be "molecule" or "type"')
    section, solids = Section(fluid, plane, None), Solids(fluid, None)
    places, (first, second) = _whole_molecules(beads), beads.bonds.T
    ways = _shortest(fluid, places[second] - places[first])
    size = np.median(np.linalg.norm(ways, axis=1)) if len(ways) else fluid.model.cell
    labels = beads.molecule_ids if colour == "molecule" else beads.types
    centres = np.vstack([places, into_box(fluid, solids.now[solids.is_ball])])
    diameters = np.append(np.full(len(places), BEAD_DIAMETER * size),
                          2 * solids.radii[solids.is_ball])
    colours = np.vstack([colormaps["tab10"](np.mod(labels, 10)),
                         np.tile(GREY, (len(centres) - len(places), 1))])
    heights = centres[:, section.normal]
    depths = (heights.max(initial=-np.inf) - heights) / max(np.ptp([*heights, section.at]), size)
    colours += PALEST * depths[:, np.newaxis] * (1 - colours)
    layers = np.rint(LAYERS * depths)
    lines = np.stack([places[first], places[first] + ways], axis=1)[..., section.axes]
    bond_layers = np.maximum(layers[first], layers[second])
    section.draw_solids(axes, solids, with_spheres=False)
    for layer in np.unique(layers):
        shown, order = np.flatnonzero(layers == layer), 4 + LAYERS - layer
        shown = shown[np.argsort(heights[shown])]
        bonds = bond_layers == layer
        axes.add_collection(LineCollection(lines[bonds], linewidths=1.5, zorder=order,
                                           colors=colours[first[bonds]]))
        _draw_discs(axes, centres[shown][:, section.axes], diameters[shown], colours[shown],
                    order + 0.5)
    _draw_frame(axes, section, centres, diameters.max(initial=size))
