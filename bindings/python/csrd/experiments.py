"""Whole experiments in one call, and the continuum's solution for a pipe."""

from __future__ import annotations

import dataclasses
import warnings
from typing import TYPE_CHECKING, Any, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._convert import Axis, Floats, by_axes, choice, made, numbers, pointer, structs, unpack
from ._library import call, ffi, function, progress_bar, watching
from .errors import ArgumentError, DoubtfulResult
from .fluid import Kernel, Precision, fluid_options
from .model import Model, Theory
from .results import Estimate, Record

if TYPE_CHECKING:
    from .mpi import Decomposition

Experiment = Literal["heat", "diffusion", "viscosity", "green-kubo", "displacement"]


class Transport(Record):
    """Measured coefficients, named as in Theory. Those that were not measured are NaN."""

    kappa_even: Estimate
    kappa_odd: Estimate
    kappa_parallel: Estimate
    kappa_kinetic_even: Estimate
    kappa_kinetic_odd: Estimate
    kappa_kinetic_parallel: Estimate
    kappa_collisional: Estimate
    kappa_collisional_odd: Estimate
    diffusion_even: Estimate
    diffusion_odd: Estimate
    diffusion_parallel: Estimate
    viscosity_even: Estimate
    viscosity_odd: Estimate
    viscosity_plane_even: Estimate
    viscosity_plane_odd: Estimate
    eta0: Estimate
    eta1_even: Estimate
    eta1_odd: Estimate
    eta2_even: Estimate
    eta2_odd: Estimate
    eta2_stretch: Estimate
    eta_col_even: Estimate
    eta_col_odd: Estimate
    warm_up: int
    too_short: bool
    not_steady: bool
    box_too_small: bool
    correlations: bool | None = None  # if a pickle of 1.1 did not record it


def _warn_of(result: Any, *flags: str) -> None:
    for flag in flags:
        if getattr(result, flag):
            warnings.warn(f"the result is flagged: {flag}", DoubtfulResult, stacklevel=3)


def measure(experiment: Experiment, model: Model | None = None, box: int | Sequence[int] = 20, *,
            steps: int | None = None, axis: Axis | None = None, drive: float | None = None,
            warm_up: int | None = None, thermostat: bool = False, theory: Theory | None = None,
            seed: int = 1, precision: Precision = "double", threads: int = 0,
            kernel: Kernel = "auto", decomposition: Decomposition | None = None,
            progress: bool | None = None) -> Transport:
    """Measure transport coefficients by simulation, as `csrd measure` does.

    Each Estimate has the prediction of `theory` beside it, or else that of `Fluid.theory`.
    """
    fluid = fluid_options(model, box, seed, threads, kernel, decomposition, precision=precision)
    is_flat_wave = experiment == "viscosity" and fluid.model.dim == 2
    options = made("experiment", {"steps": steps, "axis": axis or ("y" if is_flat_wave else None),
                                  "drive": drive, "warm_up": warm_up, "thermostat": thermostat},
                   choice("csrd_experiment", experiment, "experiment"))
    if theory is not None and theory._model.dim != fluid.model.dim:
        raise ArgumentError(f"theory is of a {theory._model.dim}D fluid, but the model is not")
    prediction = None if theory is None else theory._struct()
    result = ffi.new("csrd_transport *")
    with progress_bar(experiment, progress) as show, watching(show) as watch:
        call("experiment_run", fluid, options, watch, result)
    if prediction is not None:
        call("experiment_compare", options, prediction, result)
    _warn_of(result, "too_short", "not_steady", "box_too_small")
    return Transport(**{name: dataclasses.replace(each, too_short=result.too_short)
                        if isinstance(each, Estimate) else each
                        for name, each in unpack(result[0]).items()})


class Pipe(Record):
    """A pipe's cross-section. Its arrays are indexed [across, up], and hold the cells' centres.

    `difference`, between `simulated` and `continuum`, and `tilt` are shares of `top` - `bottom`.
    """

    model: Model
    experiment: str
    across: Floats
    up: Floats
    simulated: Floats
    continuum: Floats
    columns: int
    rows: int
    bottom: float
    top: float
    difference: float
    tilt: Estimate
    warm_up: int
    not_steady: bool


def pipe(experiment: Literal["heat", "diffusion"], model: Model | None = None,
         box: int | Sequence[int] = 20, *, along: Literal["y", "z"] = "z", steps: int | None = None,
         drive: float | None = None, warm_up: int | None = None, seed: int = 1,
         precision: Precision = "double", threads: int = 0, kernel: Kernel = "auto",
         decomposition: Decomposition | None = None, progress: bool | None = None) -> Pipe:
    """Steady conduction or diffusion across a pipe, simulated and solved as a continuum."""
    fluid = fluid_options(model, box, seed, threads, kernel, decomposition, precision=precision)
    options = made("pipe", {"along": along, "steps": steps, "drive": drive, "warm_up": warm_up},
                   choice("csrd_experiment", experiment, "experiment"))
    memory, cells = structs("csrd_pipe_cell", max(0, fluid.box[0] * fluid.box[1 + (along == "y")]))
    result = ffi.new("csrd_pipe_result *")
    with progress_bar("pipe", progress) as show, watching(show) as watch:
        call("pipe_run", fluid, options, watch, len(cells), memory, result)
    _warn_of(result, "not_steady")
    section = by_axes(cells, [result.columns, result.rows])
    return Pipe(model=model or Model(), experiment=experiment, **unpack(result[0]),
                **{name: section[name].copy() for name in cells.dtype.names or ()})


class Continuum:
    """The steady field in a rectangle with closed sides, held at `bottom` and `top`."""

    def __init__(self, *, width: float = 1, height: float = 1, even_across: float = 1,
                 even_up: float = 1, odd: float = 0, bottom: float = 0, top: float = 1,
                 refinement: int = 1) -> None:
        options = made("continuum", {
            "width": width, "height": height, "even_across": even_across, "even_up": even_up,
            "odd": odd, "bottom": bottom, "top": top, "refinement": refinement})
        created = ffi.new("csrd_continuum **")
        call("continuum_create", options, created)
        self._pointer = ffi.gc(created[0], function("continuum_destroy"))

    def __call__(self, across: ArrayLike, up: ArrayLike) -> Floats:
        """Its value at points, measured from the lower left corner."""
        points, value = np.broadcast(numbers(across, "across"), numbers(up, "up")), np.empty(1)
        values = []
        for x, y in points:
            call("continuum_sample", self._pointer, x, y, pointer("double", value))
            values.append(value[0])
        return np.reshape(values, points.shape)

    def cells(self, columns: int, rows: int) -> Floats:
        """Its values at the centres of equal cells, indexed [across, up]."""
        values = np.empty((rows, columns))
        call("continuum_sample_cells", self._pointer, columns, rows, pointer("double", values))
        return values.T
