"""The permeability of a fluid's solids."""

from __future__ import annotations

import math
import warnings
from typing import Any, Iterator

from ._convert import Floats, made, unpack
from ._library import call, ffi, progress_bar, watching
from .errors import DoubtfulResult
from .fluid import Fluid
from .results import Estimate, Record


class Permeability(Record):
    """superficial velocity = `tensor` @ force per volume / `viscosity`, in length².

    `even` is the tensor's symmetric part, and `odd` its antisymmetric one. The other fields are
    those of C's csrd_permeability, and `doubts` has its flags in words, with what to change.
    """

    tensor: Estimate
    even: Estimate
    odd: Estimate
    viscosity: float
    porosity: float
    throat: Floats
    force: Floats
    mach: Floats
    reynolds: Floats
    compression: Floats
    steps: int
    too_short: bool
    not_steady: bool
    too_fast: bool
    coarse_cells: bool
    long_free_path: bool
    rough_viscosity: bool
    magnification: float
    longest_dt: float

    @property
    def doubts(self) -> list[str]:
        """Each flag that is raised, with its remedy."""
        return [f"{flag}: {advice}" for flag, advice in self._advice() if getattr(self, flag)]

    def _advice(self) -> Iterator[tuple[str, str]]:
        throat = f"a throat is only {min(self.throat[self.throat > 0], default=0):.2g} wide"
        enlarge = ("put the same shape in a box at least "
                   f"{math.ceil(10 * self.magnification) / 10:g} times as large along each axis")
        yield "too_short", f"{self.steps} steps did not reach the tolerance; raise most_steps"
        yield "not_steady", f"the flow did not settle in {self.steps} steps; raise most_steps"
        yield "too_fast", "the flow was beyond the linear range; lower drive, or raise most_steps"
        yield "coarse_cells", f"{throat}, too narrow for the cells; {enlarge}"
        yield "long_free_path", (f"{throat}, too narrow for the mean free path; lower dt to under "
                                 f"{self.longest_dt:.3g}, or {enlarge}")
        yield "rough_viscosity", ("the theory only estimates this fluid's viscosity; scale the "
                                  'tensor to that of measure("viscosity", thermostat=True)')


def permeability(fluid: Fluid, *, tolerance: float | None = None, most_steps: int | None = None,
                 drive: float | None = None, progress: bool | None = None) -> Permeability:
    """Measure the permeability of the fluid's walls, obstacles and fixed bodies together.

    It drives the fluid along each axis in the linear range, with a force and a thermostat of its
    own, until the diagonal's relative errors are within `tolerance` (0.02) or it has taken
    `most_steps` (10,000,000). `drive` (1) scales the force. It warns of each of its `doubts`.
    """
    options = made("permeability",
                   {"tolerance": tolerance, "most_steps": most_steps, "drive": drive})
    result = ffi.new("csrd_permeability *")
    with progress_bar("permeability", progress if fluid.rank == 0 else False) as show:
        with fluid._running() as handle, watching(show) as watch:
            call("permeability_run", handle, options, watch, result)
    values: dict[str, Any] = unpack(result[0])
    for name in "tensor", "even", "odd":
        values[name] = Estimate(values[name]["value"], values[name]["error"],
                                too_short=result.too_short or result.not_steady,
                                too_fast=result.too_fast)
    found = Permeability(**values)
    for doubt in found.doubts:
        warnings.warn(f"the result is flagged: {doubt}", DoubtfulResult, stacklevel=2)
    return found
