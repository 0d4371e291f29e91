"""Pictures in one call. Each names its fluid, returns its figure, and saves it if given a path."""

from __future__ import annotations

import functools
import itertools
from typing import Any, Callable, Sequence

import numpy as np
from matplotlib import pyplot
from matplotlib.animation import PillowWriter
from matplotlib.patches import Circle, Rectangle
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt

from ._convert import AXES, Floats, Path
from ._library import progress_bar
from .bodies import Bodies, Body, SiteBodies
from .driving import Chirality, Force, Shear, Thermostat
from .errors import ArgumentError
from .experiments import Pipe, Transport
from .fluid import Fluid
from .measurement import Averages, Measurement
from .model import Model
from .observables import PairCorrelation
from .surfaces import Obstacle, Wall

Figure = Any  # Matplotlib's

COLOURS = ("#0072b2", "#d55e00", "#009e73")  # which the colour-blind can tell apart
SOLID = {"facecolor": "0.88", "edgecolor": "0.15", "zorder": 3}
DOTS_AN_INCH = 150
MOST_HEATING = 0.05


def _panels(count: int, width: float = 4.2, height: float = 3.6) -> tuple[Figure, Any]:
    figure, axes = pyplot.subplots(1, count, figsize=(max(count * width, 6), height),
                                   constrained_layout={"w_pad": 0.12}, squeeze=False)
    return figure, axes[0]


def _caption(fluid: Fluid) -> str:
    held = {each.kT for each in fluid.attachments(Thermostat)} - {fluid.model.kT}
    changes = ("".join(f", held at kT = {kT:g}" for kT in sorted(held))
               + ", with a map of θ" * bool(fluid.attachments(Chirality)))
    return f"{fluid.model}\n{' × '.join(map(str, fluid.box))} cells{changes}, seed {fluid.seed}"


def _finish(figure: Figure, caption: str, path: Path | None) -> Figure:
    figure.supxlabel(caption, fontsize="small", color="0.35")
    if path is not None:
        figure.savefig(path, dpi=DOTS_AN_INCH)
    return figure


def _dots(axes: Any, x: ArrayLike, estimate: Any, colour: str, label: str | None = None) -> None:
    errors = estimate.error if np.isfinite(estimate.error).any() else None
    axes.errorbar(x, estimate.value, errors, fmt="o", markersize=4, capsize=2, color=colour,
                  label=label)


def coefficients(model: Model, *, thetas: ArrayLike | None = None,
                 measured: dict[float, Transport] | None = None, path: Path | None = None,
                 **variant: Any) -> Figure:
    """The even and odd κ, D and η against theta, with any results of `measure` by their theta.

    `variant` goes to `Model.theory`, as in `box=16` or `correlations=False`.
    """
    first = model.theory(**variant)
    slow = first.correlations or variant.get("thermostat") or "angular" in model.collision
    angles = np.pi * np.linspace(0, 1, 17 if slow else 101)**2 if thetas is None else thetas
    theories = [model.replace(theta=theta).theory(**variant) for theta in np.ravel(angles)]
    names = {"kappa": "conductivity κ", "diffusion": "diffusivity D", "viscosity": "viscosity η"}
    shown = list(names)[theories[0].isothermal:]
    figure, panels = _panels(len(shown), width=3.4)
    for axes, name in zip(panels, shown):
        axes.axhline(0, color="0.8", linewidth=0.8)
        for part, colour in zip(("even", "odd"), COLOURS):
            field = f"{name}_{part}"
            axes.plot(angles, [getattr(each, field) for each in theories], color=colour, label=part)
            for theta, result in (measured or {}).items():
                _dots(axes, theta, getattr(result, field.replace(
                    "viscosity", "viscosity_plane") if model.dim == 2 else field), colour)
        axes.set(xlabel="θ", ylabel=names[name])
    panels[0].legend(frameon=False)
    kind = "correlations" if first.correlations else "molecular chaos"
    fluid = str(model).replace(f"θ = {model.theta:.4g}, ", "")
    return _finish(figure, f"{fluid}\nLines: theory with {kind}"
                   + ", under a thermostat" * bool(variant.get("thermostat")), path)


def channel_flow(fluid: Fluid, axis: str, heights: Floats) -> Floats | None:
    """The steady Stokes flow between two no-slip walls, or None if the fluid is anything else."""
    walls, forces = fluid.attachments(Wall), fluid.attachments(Force)
    others: list[Any] = [fluid.attachments(Bodies), fluid.attachments(SiteBodies),
                         fluid.attachments(Obstacle), fluid.attachments(Chirality)]
    if (len(walls) != 2 or any(wall.axis != axis or wall.slip for wall in walls) or any(others)
            or any(np.any(force.amplitude) or force.field is not None for force in forces)):
        return None
    normal = AXES.index(axis)
    gap, above = fluid.edges[normal, normal], heights - fluid.origin[normal]
    low, high = (wall.velocity for wall in sorted(walls, key=lambda wall: wall.side == "high"))
    along = [other for other in range(len(fluid.box)) if other != normal]
    viscosity = fluid.theory().viscosity_tensor[:, normal, :, normal][np.ix_(along, along)]
    push = fluid.model.density * sum((force.uniform for force in forces), np.zeros(3))
    bend = np.zeros(3)
    bend[along] = np.linalg.solve(viscosity, push[along])
    return np.asarray(low + np.outer(above / gap, high - low)
                      + np.outer(above * (gap - above) / 2, bend))


def _expected_flow(fluid: Fluid, axis: str, heights: Floats, kT: float) -> Floats | None:
    for shear in fluid.attachments(Shear):
        normal = AXES.index(shear.gradient)
        middle = fluid.origin[normal] + fluid.edges[normal, normal] / 2
        if shear.gradient == axis and not fluid.attachments(Force):
            return np.outer(shear.rate * (heights - middle), np.eye(3)[AXES.index(shear.flow)])
    is_the_models = abs(kT / fluid.model.kT - 1) < MOST_HEATING
    return channel_flow(fluid, axis, heights) if is_the_models else None


def profile(measurement: Measurement, quantity: str = "velocity", *,
            theory: Callable[[Floats], ArrayLike] | None = None,
            path: Path | None = None) -> Figure:
    """A profile with its errors, over its `theory`, which is a function of the position.

    The velocity in a plain channel at the model's kT, or in uniform shear, has its own theory.
    """
    fluid, axis, averages = measurement.fluid, measurement.axes, measurement.read()
    if len(axis) != 1:
        raise ArgumentError(f"the measurement resolves {axis!r}, but a profile needs one axis")
    index, found = AXES.index(axis), getattr(averages, quantity)
    if np.ndim(found.value) > 2:
        raise ArgumentError(f"{quantity} is a tensor, but must be a scalar or a vector")
    smooth = fluid.origin[index] + np.linspace(0, fluid.edges[index, index], 200)
    kT = float(np.mean(averages.temperature.value))
    curves = (theory(smooth) if theory else
              _expected_flow(fluid, axis, smooth, kT) if quantity == "velocity" else None)
    figure, (axes,) = _panels(1, height=4)
    is_vector = np.ndim(found.value) == 2
    for component, colour in enumerate(COLOURS[:len(fluid.box) if is_vector else 1]):
        _dots(axes, averages.centre[:, index], found[:, component] if is_vector else found, colour,
              f"along {AXES[component]}")
    if curves is not None:
        for curve, colour in zip(np.reshape(curves, (len(smooth), -1)).T[:len(fluid.box)], COLOURS):
            axes.plot(smooth, curve, color=colour, linewidth=1)
    if is_vector:
        axes.legend(frameon=False)
    axes.set(xlabel=axis, ylabel=quantity.replace("_", " "), xlim=smooth[[0, -1]])
    return _finish(figure, f"{_caption(fluid)}, {measurement.samples} samples"
                   + ".  Lines: theory" * (curves is not None), path)


def pair_correlation(pairs: PairCorrelation, *, path: Path | None = None) -> Figure:
    """g(r) with its errors."""
    figure, (axes,) = _panels(1, height=4)
    axes.axhline(1, color="0.8", linewidth=0.8)
    _dots(axes, pairs.r, pairs.g(), COLOURS[0])
    axes.set(xlabel="r", ylabel="g(r)")
    return _finish(figure, f"{_caption(pairs.fluid)}, {len(pairs.bodies)} bodies", path)


def pipe(result: Pipe, *, path: Path | None = None) -> Figure:
    """A pipe's cross-section in colour and white lines, under the continuum's dashed ones."""
    figure, (axes,) = _panels(1, height=5)
    grid, levels = (result.across, result.up), np.linspace(result.bottom, result.top, 11)[1:-1]
    image = axes.pcolormesh(*grid, result.simulated, vmin=result.bottom, vmax=result.top)
    axes.contour(*grid, result.simulated, levels, colors="white")
    axes.contour(*grid, result.continuum, levels, colors="black", linestyles="--", linewidths=1)
    _add_scale(axes, image, "temperature" if result.experiment == "heat" else "density")
    axes.set(xlabel="across", ylabel="up", aspect="equal")
    return _finish(figure, f"{result.model}\nWhite: simulation.  Dashed: continuum", path)


def _add_scale(axes: Any, image: Any, quantity: str) -> None:
    axes.figure.colorbar(image, cax=axes.inset_axes([1.03, 0, 0.035, 1]),
                         label=quantity.replace("_", " "))


class _Slice:
    """The layer of a measurement's bins that is drawn, and the solids that cross it."""

    def __init__(self, measurement: Measurement, plane: str | None, at: float | None) -> None:
        self.measurement, self.fluid = measurement, measurement.fluid
        self.plane = plane or measurement.axes[:2]
        if len(set(self.plane)) != 2 or not set(self.plane) <= set(measurement.axes):
            raise ArgumentError(f"plane is {self.plane!r}, but must be two axes that the "
                                f"measurement resolves, of {measurement.axes!r}")
        self.axes = [AXES.index(axis) for axis in self.plane]
        self.normal = 3 - sum(self.axes)
        self.low, self.sides = self.fluid.origin, np.diag(self.fluid.edges)
        middle = self.low[self.normal] + self.sides[self.normal] / 2
        self.at = 0.0 if len(self.fluid.box) == 2 else middle if at is None else at

    def cut(self, values: Floats) -> Floats:
        """Indexed [up, across], and interpolated between the two nearest layers."""
        if len(self.measurement.axes) == 3:
            count = values.shape[self.normal]
            place = (self.at - self.low[self.normal]) / self.sides[self.normal] * count - 0.5
            mode: Any = "wrap" if self.fluid.periodic[self.normal] else "clip"
            below, above = (values.take(int(np.floor(place)) + k, self.normal, mode=mode)
                            for k in (0, 1))
            values = below + (above - below) * (place % 1)
        return values.swapaxes(0, 1) if self.axes[0] < self.axes[1] else values

    def _images(self, position: Floats) -> list[Floats]:
        periodic = np.array([*self.fluid.periodic, False][:3])
        wrapped = np.where(periodic, (position - self.low) % self.sides + self.low, position)
        shifts = itertools.product(*((-1, 0, 1) if each else (0,) for each in periodic))
        return [wrapped + np.array(shift) * self.sides for shift in shifts]

    def _draw_body(self, axes: Any, body: Body) -> None:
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
            axes.add_patch(Circle(point, radius, **SOLID))
            if body.motion != "driven":
                tip = point + radius * np.array(body.heading)[self.axes]
                axes.plot(*np.transpose([point, tip]), color="0.15", linewidth=1, zorder=4)

    def _depth_in_container(self, body: Body, points: Floats) -> Floats:
        is_round = [body.shape == "sphere" or axis != body.axis for axis in AXES]
        return np.asarray(body.radius - np.min(
            [np.linalg.norm((points - centre) * is_round, axis=1)
             for centre in self._images(np.array(body.position))], axis=0))

    def _draw_solid(self, axes: Any, distances: Callable[[Floats], Floats]) -> None:
        grid = np.meshgrid(*(self.low[k] + np.linspace(0, self.sides[k], 300) for k in self.axes))
        points = np.full((grid[0].size, 3), self.at, float)
        points[:, self.axes] = np.column_stack([each.ravel() for each in grid])
        found = distances(points).reshape(grid[0].shape)
        if found.min() < 0:
            axes.contourf(*grid, found, [found.min(), 0], colors=SOLID["facecolor"], zorder=3)
        if found.min() < 0 < found.max():
            axes.contour(*grid, found, [0], colors=SOLID["edgecolor"], linewidths=1, zorder=3)

    def draw_solids(self, axes: Any) -> None:
        for bodies in self.fluid.attachments(Bodies):
            for body in bodies:
                if body.hollow:
                    self._draw_solid(axes, functools.partial(self._depth_in_container, body))
                else:
                    self._draw_body(axes, body)
        for shapes in self.fluid.attachments(SiteBodies):
            sites = (shapes.sites.reshape(-1, 3) - self.low) % self.sides + self.low
            axes.plot(*sites[:, self.axes].T, ".", color="0.88", markersize=3, zorder=3)
        for obstacle in self.fluid.attachments(Obstacle):
            self._draw_solid(axes, obstacle.distances)

    def draw(self, axes: Any, averages: Averages, quantity: str, limits: Sequence[Any]) -> Any:
        centres, flow = self.cut(averages.centre), self.cut(averages.velocity.value)
        across, up = centres[0, :, self.axes[0]], centres[:, 0, self.axes[1]]
        values = (np.linalg.norm(flow, axis=-1) if quantity == "speed"
                  else self.cut(getattr(averages, quantity).value))
        if values.ndim != 2:
            raise ArgumentError(f"{quantity} must be a scalar, such as speed or density")
        # A bin inside a solid takes its neighbour's value, so that the colours reach the surface.
        nearest = tuple(distance_transform_edt(self.cut(averages.density.value) == 0,
                                               return_distances=False, return_indices=True))
        bounds = [self.low[k] + side * self.sides[k] for k in self.axes for side in (0, 1)]
        image = axes.imshow(values[nearest], origin="lower", extent=bounds,
                            interpolation="bilinear", vmin=limits[0], vmax=limits[1])
        u, v = (flow[..., k][nearest] for k in self.axes)
        axes.streamplot(np.linspace(across[0], across[-1], len(across)),
                        np.linspace(up[0], up[-1], len(up)), u, v, color="white", linewidth=0.7,
                        arrowsize=0.7, density=0.9)
        self.draw_solids(axes)
        axes.set(xlabel=self.plane[0], ylabel=self.plane[1], xlim=bounds[:2], ylim=bounds[2:])
        return image

    def start(self) -> tuple[Figure, Any]:
        shape = self.sides[self.axes[1]] / self.sides[self.axes[0]]
        figure, (axes,) = _panels(1, width=6.4, height=1.1 + 5 * min(max(shape, 0.3), 1.2))
        return figure, axes


def field(measurement: Measurement, quantity: str = "speed", *, plane: str | None = None,
          at: float | None = None, path: Path | None = None) -> Figure:
    """A slice of an averaged field in colour, with streamlines, and the solids as they are now.

    The slice spans `plane`, by default the first two axes, `at` a height, by default the middle.
    """
    section = _Slice(measurement, plane, at)
    figure, axes = section.start()
    image = section.draw(axes, measurement.read(), quantity, (None, None))
    _add_scale(axes, image, quantity)
    return _finish(figure, f"{_caption(section.fluid)}, {measurement.samples} samples", path)


def animate(fluid: Fluid, path: Path, frames: int = 50, steps: int = 100, quantity: str = "speed",
            *, plane: str = "xy", at: float | None = None, species: int | None = None,
            rate: float = 10, progress: bool | None = None) -> None:
    """Run the fluid, and write such slices as a GIF. Each frame averages so many `steps`."""
    with Measurement(fluid, AXES[:len(fluid.box)], species=species, errors=False) as averages:
        section, writer = _Slice(averages, plane, at), PillowWriter(fps=rate)
        figure, axes = section.start()
        _finish(figure, f"{_caption(fluid)}, {steps} steps a frame", None)
        limits = (None, None)
        with writer.saving(figure, path, dpi=80), progress_bar("animating", progress) as show:
            for frame in range(frames):
                averages.reset()
                fluid.run(steps, progress=False)
                axes.clear()
                image = section.draw(axes, averages.read(), quantity, limits)
                axes.set_title(f"step {fluid.step_number}", fontsize="medium")
                if frame == 0:
                    limits = image.get_clim()
                _add_scale(axes, image, quantity)
                writer.grab_frame()
                show((frame + 1) / frames)
        pyplot.close(figure)
