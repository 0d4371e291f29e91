"""A fluid's parameters, and what the theory predicts from them."""

from __future__ import annotations

import dataclasses
import math
import warnings
from typing import Any, Literal, Sequence

import numpy as np

from ._convert import (CLASSES, Floats, Vector, choice, fill, made, pointer, sides, unpack,
                       values_of, vector)
from ._library import call, call_interruptibly, ffi, function, text
from .errors import DoubtfulResult
from .layers import Layer, PhoreticTensors
from .results import Record

Collision = Literal["srd", "srd-angular", "srd-strain", "andersen", "andersen-angular"]
Ratio = Literal["kappa", "diffusion", "viscosity", "viscosity-plane"]


@dataclasses.dataclass(frozen=True)
class Model:
    """The fluid of Jiao and Yang, unless you change it. Angles are radians, and k_B is 1.

    A collision rotates by `omega` about a random axis, and then by `theta` about z, which makes
    the fluid odd. An Andersen rule needs `theta=0`. `per_cell` is the mean number of particles in
    a cell of the side `cell`, and `dt` the time between collisions.
    """

    dim: int = 3
    omega: float = math.pi / 3
    theta: float = math.pi / 6
    per_cell: float = 10
    dt: float = 0.1
    kT: float = 1
    mass: float = 1
    cell: float = 1
    collision: Collision = "srd"

    def __post_init__(self) -> None:
        call("model_check", self._struct())

    def _struct(self) -> Any:
        return made("model", values_of(self))

    def _variant(self, box: int | Sequence[int] | None, **flags: bool) -> Any:
        cells = None if box is None else sides(box, self.dim)
        return made("theory", {"box": cells, **flags})

    def _checked(self, variant: Any) -> Model:
        """Itself, after a warning if its theory is flagged."""
        result = ffi.new("csrd_theory *")
        call("theory_predict", self._struct(), variant, result)
        _warn_of_doubts(result)
        return self

    def __str__(self) -> str:
        rule = text(function("collision_name")(self._struct().collision))
        angles = f"ω = {self.omega:.4g}, θ = {self.theta:.4g}, " * rule.startswith("srd")
        return (f"{self.dim}D {rule}, {angles}λ = {self.per_cell:g}, Δt = {self.dt:g}, "
                f"kT = {self.kT:g}, m = {self.mass:g}, l = {self.cell:g}")

    @property
    def density(self) -> float:
        """Particles in a unit of volume."""
        return float(self.per_cell / self.cell**self.dim)

    def replace(self, **changes: Any) -> Model:
        """A copy with some parameters changed."""
        return dataclasses.replace(self, **changes)

    def theory(self, *, correlations: bool = True, thermostat: bool = False,
               box: int | Sequence[int] | None = None, printed_appendix: bool = False,
               large_lambda: bool = False) -> Theory:
        """Every transport coefficient.

        It allows for `correlations`, in unbounded space or a periodic `box`, where a correction
        exists: in 2D it needs a box. The result's `correlations` says
        so. False gives the paper's closed forms, of which the last two are variants. `thermostat`
        is for a fluid with one on every cell. `Fluid.theory` fills all this in.
        """
        variant = self._variant(box, correlations=correlations, thermostat=thermostat,
                                printed_appendix=printed_appendix, large_lambda=large_lambda)
        result = ffi.new("csrd_theory *")
        call("theory_predict", self._struct(), variant, result)
        return theory_from(self, result)

    def find_theta(self, ratio: Ratio, wanted: float, *, correlations: bool = True,
                   thermostat: bool = False, box: int | Sequence[int] | None = None) -> float:
        """The theta nearest to zero at which an odd coefficient over its even one is `wanted`."""
        variant = self._variant(box, correlations=correlations, thermostat=thermostat)
        theta = ffi.new("double *")
        call_interruptibly(lambda: call("theory_find_theta", self._struct(), variant,
                                        choice("csrd_ratio", ratio, "ratio"), wanted, theta))
        return self.replace(theta=float(theta[0]))._checked(variant).theta

    def largest_ratio(self, ratio: Ratio, *, correlations: bool = True, thermostat: bool = False,
                      box: int | Sequence[int] | None = None) -> tuple[float, float]:
        """The largest value of that ratio, and the theta that gives it."""
        variant = self._variant(box, correlations=correlations, thermostat=thermostat)
        found = ffi.new("double[2]")
        call_interruptibly(lambda: call("theory_find_largest_ratio", self._struct(), variant,
                                        choice("csrd_ratio", ratio, "ratio"), found, found + 1))
        return found[0], self.replace(theta=found[1])._checked(variant).theta

    def find_fluid(self, ratio: float, schmidt: float = 10, *, angular_momentum: bool = False,
                   correlations: bool = True, thermostat: bool = False,
                   box: int | Sequence[int] | None = None) -> Model:
        """A fluid whose odd viscosity is `ratio` times its even one, at this Schmidt number.

        It has this one's density and units, and its own rule, angles and time step. It conserves
        `angular_momentum` if you ask. If there is none, RangeError says what can be reached.
        """
        variant = self._variant(box, correlations=correlations, thermostat=thermostat)
        wish = fill(ffi.new("csrd_wish *"), {"ratio": ratio, "schmidt": schmidt,
                                             "angular_momentum": angular_momentum})
        found = ffi.new("csrd_model *")
        call_interruptibly(lambda: call("theory_find_fluid", wish, self._struct(), variant, found))
        return Model(**unpack(found[0]))._checked(variant)

    def _phoretic(self, name: str, variant: Any, layer: Layer, *arguments: Any) -> PhoreticTensors:
        if not isinstance(layer, Layer):
            raise TypeError(f"layer is {layer!r}, but must be a csrd.Layer")
        result = ffi.new("csrd_phoresis *")
        call(name, self._struct(), variant, layer._struct(), *arguments, result)
        _warn_of_doubts(result)
        return PhoreticTensors(**unpack(result[0]))

    def slip(self, layer: Layer, normal: Vector, *, fraction: float = 0, correlations: bool = True,
             thermostat: bool = False, box: int | Sequence[int] | None = None) -> PhoreticTensors:
        """How fast the solvent slides outside the layer of a flat surface with this `normal`.

        Outside the layer a `fraction` of it is of species 1, and the rest of species 0.
        """
        variant = self._variant(box, correlations=correlations, thermostat=thermostat)
        return self._phoretic("theory_slip", variant, layer, fraction,
                              pointer("double", vector(normal, "normal", self.dim)))

    def phoresis(self, layer: Layer, radius: float, *, fraction: float = 0,
                 correlations: bool = True, thermostat: bool = False,
                 box: int | Sequence[int] | None = None) -> PhoreticTensors:
        """The velocity of a free sphere or disc with this layer, alone in any periodic `box`.

        Outside the layer a `fraction` of the solvent is of species 1, and the rest of species 0.
        """
        variant = self._variant(box, correlations=correlations, thermostat=thermostat)
        return self._phoretic("theory_phoresis", variant, layer, fraction, radius)


class Appendix(Record):
    """The paper's coefficients for one collision's effect on the third moments of velocity."""

    Se1: float
    Se2: float
    Se3: float
    Se4: float
    So1: float
    So2: float
    Q1: float
    Q2: float
    Q3: float
    Q4: float
    Q5: float
    Q6: float


class Theory(Record):
    """Transport coefficients, with the names and units of C's csrd_theory.

    `kappa` is the thermal conductivity. `even` and `odd` parts act in the xy-plane, and `parallel`
    ones along z. `viscosity` is for a flow in that plane that varies along z, and `viscosity_plane`
    for one that varies within it.
    """

    _model: Model
    _bytes: bytes
    kappa_even: float
    kappa_odd: float
    kappa_parallel: float
    kappa_kinetic_even: float
    kappa_kinetic_odd: float
    kappa_kinetic_parallel: float
    kappa_collisional: float
    kappa_collisional_odd: float
    kappa_collisional_parallel: float
    kappa_tensor: Floats
    diffusion_even: float
    diffusion_odd: float
    diffusion_parallel: float
    diffusion_tensor: Floats
    eta0: float
    eta1_even: float
    eta1_odd: float
    eta2_even: float
    eta2_odd: float
    eta2_stretch: float
    eta_bulk: float
    eta_col_even: float
    eta_col_odd: float
    eta_col_parallel: float
    eta_col_plane_even: float
    eta_col_plane_odd: float
    viscosity_even: float
    viscosity_odd: float
    viscosity_plane_even: float
    viscosity_plane_odd: float
    viscosity_tensor: Floats
    kinematic_viscosity: float
    thermal_diffusivity: float
    sound_speed: float
    sound_speed_isothermal: float
    mean_free_path: float
    schmidt: float
    prandtl: float
    appendix: Appendix
    molecular_chaos: bool
    isothermal: bool
    few_particles: bool
    long_lived_velocity: bool
    correlations: bool | None = None  # if a pickle of 1.1 did not record it

    def _struct(self) -> Any:
        struct = ffi.new("csrd_theory *")
        ffi.buffer(struct)[:] = self._bytes
        return struct

    def mobility(self, radius: float, box: int | Sequence[int] | None = None) -> Floats:
        """The 3 × 3 mobility of a no-slip sphere or disc, unbounded or in a periodic `box`."""
        tensor = ffi.new("double[3][3]")
        call("theory_mobility", self._model._struct(), self._struct(),
             ffi.NULL if box is None else sides(box, self._model.dim), radius, tensor)
        return np.array([list(row) for row in tensor])


def _warn_of_doubts(struct: Any) -> None:
    for doubt in "few_particles", "long_lived_velocity":
        if getattr(struct, doubt):
            warnings.warn(f"the theory is flagged: {doubt}", DoubtfulResult, stacklevel=4)


def theory_from(model: Model, struct: Any) -> Theory:
    """From C's result. It warns the caller's caller of any doubts."""
    _warn_of_doubts(struct)
    return Theory(**unpack(struct[0]), _model=model, _bytes=bytes(ffi.buffer(struct)))


CLASSES.update(csrd_model=Model, csrd_appendix=Appendix)
