"""Pictures in one call. Each names its fluid, returns its figure, and saves it if given a path."""

from __future__ import annotations

import os
from typing import Any, Callable, Literal

import numpy as np
from matplotlib import pyplot
from matplotlib.animation import PillowWriter
from numpy.typing import ArrayLike

from ._convert import AXES, Floats, Path
from ._library import progress_bar
from ._replace import replacing
from ._slice import Slice
from ._snapshot import draw_snapshot
from .beads import Beads
from .bodies import Bodies
from .driving import Chirality, Thermostat
from .errors import ArgumentError, StateError
from .experiments import Pipe, Transport
from .fluid import Fluid
from .measurement import Measurement
from .model import Model
from .observables import PairCorrelation

Figure = Any  # Matplotlib's

COLOURS = ("#0072b2", "#d55e00", "#009e73")  # which the colour-blind can tell apart
DOTS_AN_INCH = 150
CURVE_POINTS = 200
LINES = "Streamlines: where the flow stands out from its noise"


def _panels(count: int, width: float = 4.2, height: float = 3.6) -> tuple[Figure, Any]:
    figure, axes = pyplot.subplots(1, count, figsize=(max(count * width, 6), height),
                                   constrained_layout={"w_pad": 0.12}, squeeze=False)
    return figure, axes[0]


def _caption(fluid: Fluid) -> str:
    held = {each.kT: " in part" * any(map(np.isfinite, (*each.region.low, *each.region.high)))
            for each in fluid.attachments(Thermostat) if each.kT != fluid.model.kT}
    changes = ("".join(f", held{where} at kT = {kT:g}" for kT, where in sorted(held.items()))
               + ", with a map of θ" * bool(fluid.attachments(Chirality)))
    return f"{fluid.model}\n{' × '.join(map(str, fluid.box))} cells{changes}, seed {fluid.seed}"


def _finish(figure: Figure, caption: str, path: Path | None) -> Figure:
    figure.supxlabel(caption, fontsize="small", color="0.35")
    if path is not None:
        with replacing(path if os.path.splitext(path)[1] else f"{os.fspath(path)}.png") as draft:
            figure.savefig(draft, dpi=DOTS_AN_INCH)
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
    slow = (first.correlations or variant.get("thermostat")
            or model.collision not in ("srd", "andersen"))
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


def _predicted_flow(measurement: Measurement) -> Floats | None:
    try:
        return measurement.predicted_flow(CURVE_POINTS)
    except StateError:
        return None


def profile(measurement: Measurement, quantity: str = "velocity", *,
            theory: Callable[[Floats], ArrayLike] | None = None,
            path: Path | None = None) -> Figure:
    """A profile with its errors, over its `theory`, which is a function of the position.

    The velocity has `Measurement.predicted_flow` as its theory, where there is one.
    """
    fluid, axis, averages = measurement.fluid, measurement.axes, measurement.read()
    if len(axis) != 1:
        raise ArgumentError(f"the measurement resolves {axis!r}, but a profile needs one axis")
    index, found = AXES.index(axis), getattr(averages, quantity)
    if np.ndim(found.value) > 2:
        raise ArgumentError(f"{quantity} is a tensor, but must be a scalar or a vector")
    ends = fluid.origin[index] + np.array([0, fluid.edges[index, index]])
    smooth = np.linspace(ends[0], ends[1], 2 * CURVE_POINTS + 1)[1::2]
    curves = (theory(smooth) if theory else
              _predicted_flow(measurement) if quantity == "velocity" else None)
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
    axes.set(xlabel=axis, ylabel=quantity.replace("_", " "), xlim=ends)
    return _finish(figure, f"{_caption(fluid)}, {measurement.samples} samples"
                   + ".  Lines: theory" * (curves is not None) + found._spell_doubts(), path)


def pair_correlation(pairs: PairCorrelation, *, path: Path | None = None) -> Figure:
    """g(r) with its errors."""
    figure, (axes,) = _panels(1, height=4)
    axes.axhline(1, color="0.8", linewidth=0.8)
    found = pairs.g()
    _dots(axes, pairs.r, found, COLOURS[0])
    axes.set(xlabel="r", ylabel="g(r)")
    noun = "beads" if isinstance(pairs.bodies, Beads) else "bodies"
    return _finish(figure, f"{_caption(pairs.fluid)}, {len(pairs.bodies)} {noun}"
                   + found._spell_doubts(), path)


def beads(beads: Beads, *, plane: str = "xy", colour: Literal["molecule", "type"] = "molecule",
          path: Path | None = None) -> Figure:
    """The beads and their bonds as they are now, seen along the axis that is not in `plane`.

    Each molecule is whole, with its centre in the box. Farther beads are paler. Bodies are in
    their places among them, and larger solids are cut through the middle of the box.
    """
    figure, (axes,) = _panels(1, width=6.4, height=6.6)
    draw_snapshot(axes, beads.fluid, plane, beads, colour)
    return _finish(figure, f"{_caption(beads.fluid)}, {len(beads)} beads at step "
                   f"{beads.fluid.step_number}", path)


def bodies(bodies: Bodies, *, plane: str = "xy", path: Path | None = None) -> Figure:
    """The bodies as they are now, seen along the axis that is not in `plane`.

    Farther ones are paler, and a swimmer has the hue of its heading.
    """
    figure, (axes,) = _panels(1, width=6.4, height=6.6)
    draw_snapshot(axes, bodies.fluid, plane, None, "")
    return _finish(figure, f"{_caption(bodies.fluid)}, {len(bodies)} bodies at step "
                   f"{bodies.fluid.step_number}", path)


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


def _start(section: Slice) -> tuple[Figure, Any]:
    figure, (axes,) = _panels(1, width=6.4, height=1.3 + 5 * min(max(section.aspect, 0.3), 1.2))
    return figure, axes


def _draw(section: Slice, axes: Any, quantity: str, limits: tuple[float, float] | None) -> Any:
    image, label = section.draw(axes, quantity, limits)
    _add_scale(axes, image, label)
    return image


def field(measurement: Measurement, quantity: str = "speed", *, plane: str | None = None,
          at: float | None = None, path: Path | None = None) -> Figure:
    """A slice of an averaged field in colour, with streamlines, and the solids as they are now.

    The slice spans `plane`, by default the first two axes, `at` a height, by default the middle.
    A density is that in the free volume, but bodies that have moved by over their radius count as
    voids. The errors decide the rest: a bin that a solid leaves too uncertain takes its neighbour's
    colour, one with hardly any solvent is blank, noise spans few colours, and streamlines stop
    where the flow is noise.
    """
    section = Slice(measurement, plane, at)
    figure, axes = _start(section)
    _draw(section, axes, quantity, None)
    return _finish(figure, f"{_caption(section.fluid)}, {measurement.samples} samples"
                   f"{section.place}\n{LINES}", path)


def animate(fluid: Fluid, path: Path, frames: int = 50, steps: int = 100, quantity: str = "speed",
            *, plane: str = "xy", at: float | None = None, species: int | None = None,
            rate: float = 10, progress: bool | None = None) -> None:
    """Run the fluid, and write such slices as a GIF. Each frame averages so many `steps`.

    The scale names the error of a bin. A flow that is slower than a few of those needs more steps.
    """
    with Measurement(fluid, AXES[:len(fluid.box)], species=species, errors=False) as averages:
        section, writer, limits = Slice(averages, plane, at), PillowWriter(fps=rate), None
        figure, axes = _start(section)
        _finish(figure, f"{_caption(fluid)}, {steps} steps a frame{section.place}\n{LINES}", None)
        try:
            with replacing(path) as draft, progress_bar("animating", progress) as show:
                writer.setup(figure, draft, dpi=80)
                for frame in range(frames):
                    averages.reset()
                    fluid.run(steps, progress=False)
                    axes.clear()
                    limits = _draw(section, axes, quantity, limits).get_clim()
                    axes.set_title(f"step {fluid.step_number}", fontsize="medium")
                    writer.grab_frame()
                    show((frame + 1) / frames)
                writer.finish()
        finally:
            pyplot.close(figure)
