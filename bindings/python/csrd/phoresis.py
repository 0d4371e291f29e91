"""The phoretic mobility of a body with a layer, in a gradient that it imposes."""

from __future__ import annotations

import dataclasses
import math
import operator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._convert import AXES, Floats, Vector, frozen, vector
from ._solids import reach_of
from .bodies import Bodies, Body, Sphere
from .driving import Force, Region, Reservoir, Thermostat
from .errors import ArgumentError, StateError
from .fluid import Fluid
from .measurement import Grid
from .observables import Observable, _check_unbounded, _mean_flow, _relative_velocities
from .reactions import Reactions
from .results import Estimate, mean

SLAB = 2  # cells


def _outer_radius(body: Body) -> float:
    return max([reach_of(body) + body.layer.width,
                *(math.hypot(*each.position) + each.radius + each.layer.width
                  for each in body.spheres)])


def _is_held(body: Body, dim: int) -> bool:
    return not any(body.velocity) and (body.motion == "driven" or all(body.lock_velocity[:dim]))


def _is_free(body: Body, dim: int) -> bool:
    return body.motion != "driven" and not any(body.lock_velocity[:dim])


def _check_passive(body: Body, dim: int) -> None:
    parts: list[Body | Sphere] = [body, *body.spheres]
    if body.hollow or not (_is_held(body, dim) or _is_free(body, dim)):
        raise StateError("phoresis needs a body that is free, or held at rest, and no container")
    if any([*body.force, *body.torque, *body.squirm]) or body.motion == "driven" and any(body.spin):
        raise StateError("phoresis needs a body that nothing else moves: no force, torque, "
                         "squirming or driven spin")
    if any(each.conversion.chance and each.conversion.reactant != each.conversion.product
           for each in parts):
        raise StateError("phoresis needs a body with no conversion, which makes its own gradient")


class _SpeciesDrive:
    """Forces in place of the gradients of chemical potential, which leave the pressure uniform."""

    def __init__(self, bodies: Bodies, species: int, gradient: Floats) -> None:
        fluid, thermostats = bodies.fluid, bodies.fluid.attachments(Thermostat)
        densities = fluid.layer_totals.outer_densities
        share = densities[species] / densities.sum() if 0 <= species < len(densities) else 0
        if not 0 < share < 1:
            raise StateError(f"a gradient of species {species} needs a mixture of that and another")
        if fluid.attachments(Reactions) or len(fluid.attachments(Reservoir)):
            raise StateError("a gradient of species needs amounts that stay: no Reactions or "
                             "Reservoir")
        kT = thermostats[-1].kT if thermostats else fluid.model.kT
        self.parts: list[Any] = [
            Force(fluid, kT * gradient / (-share if each == species else 1 - share), species=each)
            for each in np.flatnonzero(densities)]
        self.size = float(np.linalg.norm(gradient))
        self.length = _outer_radius(bodies[0])

    def look(self, fluid: Fluid) -> tuple[Floats, float]:
        """The solvent's velocity, and the gradient's size."""
        return _mean_flow(fluid), self.size

    @staticmethod
    def diffusivity(fluid: Fluid) -> float:
        return fluid.model.theory(correlations=False).diffusion_even


class _HeatDrive:
    """A cold and a hot slab, a quarter of the box from the body. The other half is left empty."""

    def __init__(self, bodies: Bodies, gradient: Floats) -> None:
        fluid, model = bodies.fluid, bodies.fluid.model
        if bodies[0].kT or any(each.kT for each in bodies[0].spheres):
            raise StateError("a gradient of kT needs a body with no kT of its own")
        if not _is_held(bodies[0], fluid._dim):
            raise StateError("a gradient of kT needs a body that is held at rest, as a driven "
                             "one is; the solvent then moves past it")
        if fluid.attachments(Thermostat) or model.collision.startswith("andersen"):
            raise StateError("a gradient of kT needs a fluid that conducts heat: no Thermostat, "
                             "and no Andersen rule")
        if np.count_nonzero(gradient) != 1:
            raise ArgumentError("a gradient of kT must be along one axis")
        self.axis = int(np.flatnonzero(gradient)[0])
        self.side, self.sign = fluid.edges[self.axis, self.axis], np.sign(gradient[self.axis])
        self.middle = bodies.positions[0, self.axis]
        self.length = self.side / 4 - SLAB * model.cell / 2
        self._check_room(bodies[0], abs(gradient[self.axis]), model.kT)
        self.parts: list[Any] = [
            Thermostat(fluid, model.kT + way * gradient[self.axis] * self.length,
                       region=self._slab(fluid, way)) for way in (-1, 1)]

    def _check_room(self, body: Body, slope: float, kT: float) -> None:
        if _outer_radius(body) > self.length:
            raise ArgumentError(f"the body with its layer reaches {_outer_radius(body):g}, but the "
                                f"slabs are {self.length:g} from it; lengthen the box along "
                                f"{AXES[self.axis]}")
        if slope * self.length > kT / 2:
            raise ArgumentError(f"the gradient is {slope:g}, but over {kT / 2 / self.length:g} the "
                                "cold slab would be at under half of kT")

    def _slab(self, fluid: Fluid, way: int) -> Region:
        start = fluid.origin[self.axis]
        centre = start + (self.middle + way * self.side / 4 - start) % self.side
        low, high = np.full(3, -np.inf), np.full(3, np.inf)
        low[self.axis], high[self.axis] = centre + SLAB * fluid.model.cell * np.array([-0.5, 0.5])
        return Region(low, high)

    def look(self, fluid: Fluid) -> tuple[Floats, float]:
        """The solvent's velocity between the slabs, and the slope in the empty half's middle.

        The slabs lag behind their kT, and the flow bends the profile, so the slope is measured.
        """
        with Grid(fluid) as grid:
            cells = grid.read()
        layers, cell = fluid.box[self.axis], fluid.model.cell
        counts = np.moveaxis(cells.density * cell**fluid._dim, self.axis, 0).reshape(layers, -1)
        velocities = np.moveaxis(cells.velocity, self.axis, 0).reshape(layers, -1, 3)
        temperatures = np.moveaxis(cells.temperature, self.axis, 0).reshape(layers, -1)
        heights = fluid.origin[self.axis] + cell * (np.arange(layers) + 0.5)
        across = (heights - self.middle) % self.side - self.side / 2
        near = abs(across) > self.side / 2 - self.length
        flow = np.einsum("ij,ijk->k", counts[near], velocities[near]) / counts[near].sum()
        far = np.argsort(abs(across))[:max(2, round(self.length / cell))]
        freedom = np.maximum(np.round(counts[far]) - 1, 0)
        profile = (freedom * temperatures[far]).sum(axis=1) / np.maximum(freedom.sum(axis=1), 1)
        return flow, -self.sign * np.polyfit(across[far], profile, 1)[0]

    @staticmethod
    def diffusivity(fluid: Fluid) -> float:
        return fluid.model.theory(correlations=False).thermal_diffusivity


class Phoresis(Observable):
    """Imposes a `gradient` in a periodic box, and measures how a lone body moves in it.

    It is the gradient `of` the share of one species, or of "kT". For a species, add a Thermostat.
    For kT, hold the body at rest in a box that is long along the gradient, and add none. It acts
    until `remove`, so warm up before you pass it to `run`.
    """

    def __init__(self, bodies: Bodies, gradient: Vector, *, of: int | Literal["kT"] = 1,
                 every: int = 10) -> None:
        super().__init__(bodies.fluid, every)
        fluid = bodies.fluid
        _check_unbounded(fluid, "phoresis")
        if fluid.attachments(Force):
            raise StateError("phoresis needs a fluid with no other Force; remove any earlier "
                             "Phoresis")
        if len(bodies) != 1:
            raise StateError(f"phoresis needs one body, and there are {len(bodies)}")
        _check_passive(bodies[0], fluid._dim)
        self.bodies = bodies
        self._gradient = frozen(vector(gradient, "gradient", fluid._dim).copy())
        if not (np.any(self._gradient[:fluid._dim]) and np.all(np.isfinite(self._gradient))
                and not np.any(self._gradient[fluid._dim:])):
            raise ArgumentError(f"gradient is {gradient}, but must be a direction in {fluid._dim}D")
        if isinstance(of, str) and of != "kT":
            raise ArgumentError(f'of is {of!r}, but must be a species or "kT"')
        self._drive: _HeatDrive | _SpeciesDrive = (
            _HeatDrive(bodies, self._gradient) if isinstance(of, str) else
            _SpeciesDrive(bodies, operator.index(of), self._gradient))
        self._made_with = self._describe()

    @property
    def gradient(self) -> Floats:
        """The one that was asked for."""
        return self._gradient

    def remove(self) -> None:
        """Take the gradient off the fluid."""
        for part in self._drive.parts:
            part.remove()

    def gradient_size(self) -> Estimate:
        """As it has been since the first sample. That of kT is measured."""
        return mean(self._series()[:, 2, 0])

    def _describe(self) -> list[object]:
        """All that the gradient was set up for."""
        fluid, body = self.fluid, self.bodies[0]
        _check_unbounded(fluid, "phoresis")
        _check_passive(body, fluid._dim)
        return [len(self.bodies), body.radius, body.axial, body.kT, body.layer,
                [(each.radius, each.kT, each.layer) for each in body.spheres],
                tuple(body.position) if isinstance(self._drive, _HeatDrive) else None,
                [tuple(each.uniform) for each in fluid.attachments(Force)],
                [each.kT for each in fluid.attachments(Thermostat)],
                len(fluid.attachments(Reactions)), len(fluid.attachments(Reservoir))]

    def _take(self) -> ArrayLike:
        if self._describe() != self._made_with:
            raise StateError("the body, or what acts on the fluid, has changed since the Phoresis "
                             "was made; remove it, and make another")
        flow, size = self._drive.look(self.fluid)
        return np.array([self.bodies.positions[0], flow, [size] * 3])

    def _along(self, directions: Floats) -> Estimate:
        places, flows, _ = self._series().swapaxes(0, 1)
        relative = _relative_velocities(places, flows, self.interval)
        velocity = mean(relative)
        speed = np.linalg.norm(velocity.value) - 2 * np.max(velocity.error)
        found = self._doubted(mean(relative @ directions))
        if speed * self._drive.length > self._drive.diffusivity(self.fluid):
            found = dataclasses.replace(found, too_fast=True)
        return found / self.gradient_size()

    def mobility(self) -> Estimate:
        """The body's velocity against the solvent's mean, over the gradient's size.

        Compare it with a tensor of `Model.phoresis` @ the gradient's direction. It is also
        `too_fast` where the flow outruns diffusion over the body, or for kT up to a slab.
        """
        return self._along(np.eye(3))

    def along(self) -> Estimate:
        """Its part along the gradient."""
        return self._along(self._gradient / np.linalg.norm(self._gradient))

    def sideways(self) -> Estimate:
        """Its part along z × the gradient, which is y for a gradient along x."""
        across = np.cross((0, 0, 1), self._gradient)
        if not np.any(across):
            raise StateError("a gradient along z has no sideways direction")
        return self._along(across / np.linalg.norm(across))
