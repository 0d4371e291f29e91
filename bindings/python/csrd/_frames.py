"""What a trajectory holds at one step, from a fluid or from an H5MD file."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

from ._convert import AXES, Floats, words
from ._library import ffi, lib
from ._solids import own_axes
from .beads import Beads
from .bodies import Bodies, SiteBodies
from .fluid import Fluid
from .solutes import Solutes

SOLVENT_DIAMETER = 0.2  # in cells; a point has none, but a picture needs one
SPHERES_A_RADIUS = 3  # along a capsule, which leaves dents of 1.4% of it
LOGGED = ("temperature", "energy", "omega", "theta")
UNSCALED = 2  # as a diameter: OVITO scales a shape by its particle's radius


@dataclass(frozen=True)
class Group:
    """Particles of one kind. Their positions are not wrapped, and `label` sorts them into types."""

    name: str
    position: Floats
    velocity: Floats
    mass: ArrayLike
    diameter: ArrayLike
    label: ArrayLike = 0
    orientation: ArrayLike = (1, 0, 0, 0)
    shape: str = "{}"  # as GSD spells it
    bonds: ArrayLike = ()  # pairs of its own numbers


@dataclass(frozen=True)
class Frame:
    step: int
    dim: int
    origin: Floats
    edges: Floats
    periodic: NDArray[np.bool_]
    groups: list[Group]
    observables: Mapping[str, float]


def solvent(position: Floats, velocity: Floats, species: ArrayLike, mass: float,
            cell: float) -> Group:
    return Group("solvent", position, velocity, mass, SOLVENT_DIAMETER * cell, species)


def spheres(position: Floats, velocity: Floats, mass: Floats, radius: Floats, heading: Floats,
            kept: NDArray[np.bool_]) -> Group:
    """Each is turned the shortest way from x to its heading, or about z if that is backward."""
    x, y, z = heading[kept].T
    turn = np.column_stack([1 + x, np.zeros_like(x), -z, y])
    turn[np.linalg.norm(turn, axis=1) < 1e-8] = (0, 0, 0, 1)
    return Group("body", position[kept], velocity[kept], mass[kept], 2 * radius[kept],
                 orientation=turn / np.linalg.norm(turn, axis=1, keepdims=True))


def _union(centres: Floats, diameters: Floats) -> dict[str, Any]:
    return {"type": "SphereUnion", "centers": centres.tolist(), "diameters": diameters.tolist()}


def _gsd_shape(shape: str, radius: float, axial: float, spheres: Floats) -> dict[str, Any]:
    """OVITO draws no capsule from a GSD file, so that is a row of spheres."""
    if shape == "spheroid":
        return {"type": "Ellipsoid", "a": axial, "b": radius, "c": radius}
    if shape == "cluster":
        return _union(spheres[:, :3], 2 * spheres[:, 3])
    reach = axial - radius
    along = np.linspace(-reach, reach, 1 + math.ceil(SPHERES_A_RADIUS * 2 * reach / radius))
    return _union(np.outer(along, (1, 0, 0)), np.full(len(along), 2 * radius))


def compounds(now: Mapping[str, Any], shapes: NDArray[Any], spheres: Floats) -> Iterator[Group]:
    """A group for each shape and size of those that are not round.

    `spheres` has the rows of an H5MD file: a body's number, and a sphere's place and radius.
    """
    names = {value: name for name, value in words(ffi.typeof("csrd_shape")).items()}
    members: dict[tuple[tuple[str, float, float], bytes], list[int]] = {}
    own = np.split(spheres[:, 1:], np.searchsorted(spheres[:, 0], np.arange(1, len(shapes))))
    for i in np.flatnonzero(shapes >= lib.CSRD_SHAPE_CAPSULE):
        form = names[shapes[i]], float(now["radius"][i]), float(now["axial"][i])
        members.setdefault((form, own[i].tobytes()), []).append(i)
    for number, ((form, _), kept) in enumerate(members.items()):
        turns = Rotation.from_matrix(own_axes(now["heading"][kept], now["lateral"][kept]))
        yield Group(f"{form[0]}-{number}", now["position"][kept], now["velocity"][kept],
                    now["mass"][kept], UNSCALED, orientation=np.roll(turns.as_quat(), 1, axis=1),
                    shape=json.dumps(_gsd_shape(*form, own[kept[0]])))


def _spheres_of(memory: Any, rows: NDArray[Any]) -> Floats:
    return np.reshape([(i, *sphere.position, sphere.radius)
                       for i in np.flatnonzero(rows["sphere_count"]).tolist()
                       for sphere in memory[i].spheres[0:memory[i].sphere_count]], (-1, 5))


def site_bodies(number: int, position: Floats, velocity: Floats, mass: Floats, orientation: Floats,
                sites: Floats, cell: float) -> Group:
    return Group(f"site-body-{number}", position, velocity, mass, UNSCALED, orientation=orientation,
                 shape=json.dumps(_union(sites, np.full(len(sites), cell))))


def _in_space(vectors: Floats, dim: int) -> Floats:
    return np.column_stack([vectors[:, :dim], np.zeros((len(vectors), 3 - dim))])


def frame_of(fluid: Fluid, ids: NDArray[np.int64], solutes: Solutes | None) -> Frame:
    """Collective. Containers and cylinders are left out, as walls are."""
    model, dim, totals = fluid.model, fluid._dim, fluid.totals
    position = fluid.unwrapped(ids) if len(ids) else np.empty((0, 3))
    velocity, species = (fluid._read(ids, slot) for slot in (1, 2))
    groups = [solvent(position, velocity, species, model.mass, model.cell)]
    if solutes is not None:
        solutes._struct(dim)  # which checks them
        groups.append(Group("solute", _in_space(solutes.positions, dim),
                            _in_space(solutes.velocities, dim), solutes.mass, model.cell))
    for beads in fluid.attachments(Beads):
        rows = beads._all()[1]
        groups.append(Group("bead", rows["position"], rows["velocity"], rows["mass"], model.cell,
                            rows["type"], bonds=beads.bonds))
    for bodies in fluid.attachments(Bodies):
        memory, rows = bodies._all()
        is_ball = ~rows["hollow"] & (rows["shape"] == lib.CSRD_SHAPE_SPHERE)
        groups.append(spheres(rows["position"], rows["velocity"], rows["mass"], rows["radius"],
                              rows["heading"], is_ball))
        groups.extend(compounds({name: rows[name] for name in rows.dtype.names or ()},
                                rows["shape"], _spheres_of(memory, rows)))
    for number, each in enumerate(fluid.attachments(SiteBodies)):
        groups.append(site_bodies(number, each.positions, each.velocities, each.masses,
                                  each.orientations, each.shape, model.cell))
    return Frame(fluid.step_number, dim, fluid.origin, fluid.edges,
                 np.array([*fluid.periodic, False][:3]), groups,
                 {"time": fluid.step_number * model.dt, "temperature": totals.temperature,
                  "energy": totals.energy, "omega": model.omega, "theta": model.theta})


def leaning_axis(fluid: Fluid) -> int:
    """The axis of a shear's flow, if it comes after the gradient's; and otherwise 0."""
    return next((flow for flow in range(len(AXES)) for gradient in range(flow)
                 if fluid._ask("edge_slides", gradient, flow)), 0)


class StoredFrames:
    """Those of an open H5MD file, but for a last one that a kill has left incomplete."""

    def __init__(self, file: Any) -> None:
        self.file, self.particles = file, file["particles"]
        self.record = {name: value.decode() if isinstance(value, bytes) else value.tolist()
                       for name, value in file["parameters"].attrs.items()}
        self.edges = self.particles["trajectory/box/edges/value"][:]
        self.steps = [int(step) for step in file["observables/energy/step"][:] if step >= 0]

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def leaning_axis(self) -> int:
        return int(np.argmax(np.abs(np.triu(self.edges, 1)).sum(axis=(0, 1))))

    def _groups(self, frame: int) -> Iterator[Group]:
        cell = self.record["cell"]
        for name, group in self.particles.items():
            if name == "turned" or (name == "trajectory" and "id" not in group):
                continue
            now = {key: each["value"][frame] for key, each in group.items()
                   if hasattr(each, "keys") and "value" in each}
            x, v = now["position"], now["velocity"]
            if name == "trajectory":
                laps = now.get("image", np.zeros(3)) @ self.edges[frame]
                yield solvent(x + laps, v, now["species"], self.record["mass"], cell)
            elif name == "solutes":
                yield Group("solute", x, v, now["mass"], cell)
            elif name == "beads":
                yield Group("bead", x, v, now["mass"], cell, now["species"],
                            bonds=np.array(self.file.get("connectivity/bonds", ())))
            elif name == "bodies":
                is_ball = np.array(group.get("is_ball", np.ones(len(x)))) > 0
                yield spheres(x, v, now["mass"], now["radius"], now["orientation"], is_ball)
                yield from compounds({**now, "heading": now["orientation"]},
                                     np.array(group.get("shape", np.zeros(len(x)))),
                                     np.array(group.get("spheres", np.empty((0, 5)))))
            else:
                yield site_bodies(int(name.rsplit("_", 1)[1]), x, v, now["mass"],
                                  now["orientation"], group["sites"][:], cell)

    def __iter__(self) -> Iterator[Frame]:
        box, series = self.particles["trajectory/box"], self.file["observables"]
        origin = np.array([*self.record["origin"], 0][:3])
        for frame, step in enumerate(self.steps):
            yield Frame(step, int(self.record["dim"]), origin, self.edges[frame],
                        box.attrs["boundary"] == b"periodic", list(self._groups(frame)),
                        {"time": series["energy/time"][frame],
                         **{name: series[name]["value"][frame] for name in LOGGED
                            if name in series}})
