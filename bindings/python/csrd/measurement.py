"""Profiles and fields of the solvent: averaged over time, or as they are now."""

from __future__ import annotations

import math
from typing import Any, Mapping

import numpy as np
from numpy.typing import NDArray

from ._attachment import Attachment, Option, WithOptions
from ._convert import (AXES, Floats, Path, Vector, by_axes, parameter_list, pointer, string,
                       structs, vector)
from ._library import call, ffi, lib
from .bodies import Bodies
from .errors import ArgumentError, TooFewSamples
from .fluid import Fluid
from .results import Estimate, Record, _estimate

MOST_BINS_WITH_ERRORS = 2**14  # unless they are asked for; each takes 10 kB, or 51 kB with fluxes

Parameters = Mapping[str, Any]


class Averages(Record):
    """A measurement's bins, indexed by its axes in the order x, y, z, and then by component.

    Temperature, fluxes and stress are in the frame of each bin's velocity. `stress[a, b]` is minus
    the flux of momentum a along b. What was not asked for is left out. `stress_suspended` is the
    beads' and bodies' part of the sum of the other two, and is left out if they have none.
    """

    centre: Floats
    density: Estimate
    velocity: Estimate
    temperature: Estimate
    species_density: Estimate
    species_flux: Estimate
    heat_flux_kinetic: Estimate
    heat_flux_collisional: Estimate
    stress_kinetic: Estimate
    stress_collisional: Estimate
    stress_suspended: Estimate


class Rheology(Record):
    """What a sheared fluid shows of itself, with all its beads and bodies."""

    rate: float
    viscosity_even: Estimate
    viscosity_odd: Estimate
    first_normal: Estimate
    second_normal: Estimate


def _write(attachment: Attachment, name: str, path: Path, parameters: Parameters | None) -> None:
    entries, _kept = parameter_list(parameters)
    with attachment.fluid._lock:
        call(name, attachment._pointer(), string(path, "path"), entries)


class Measurement(WithOptions, prefix="measurement"):
    """Averages from now on, in a bin for each cell along `axes`: "z" is a profile, "xy" a field.

    It also takes the `heat_flux`, the `stress`, or the density and flux of one `species`, if you
    ask. It samples `every` so many steps. Errors allow for correlation in time, if the run spans
    about 20 times the flow's memory. They are NaN without `errors`, the default above 16,384 bins.
    """

    heat_flux = Option[bool]()
    stress = Option[bool]()
    every = Option[int]()
    errors = Option[bool]()

    def __init__(self, fluid: Fluid, axes: str = "", *, heat_flux: bool = False,
                 stress: bool = False, species: int | None = None, every: int = 1,
                 errors: bool | None = None) -> None:
        if not set(axes) <= set(AXES[:fluid._dim]):
            raise ArgumentError(f"axes is {axes!r}, but must be some of {AXES[:fluid._dim]!r}")
        bins = math.prod(fluid.box[AXES.index(axis)] for axis in set(axes))
        self._create_with(fluid, {
            "resolve": [axis in axes for axis in AXES], "heat_flux": heat_flux, "stress": stress,
            "species": species, "every": every,
            "errors": bins <= MOST_BINS_WITH_ERRORS if errors is None else errors})
        self._note_start()

    def _note_start(self) -> None:
        self._handle.start = next((each.positions for each in self.fluid.attachments(Bodies)), None)

    def set(self, **changes: Any) -> None:
        """A measurement's options are fixed."""
        raise AttributeError("a measurement's options cannot be changed")

    def sample(self) -> None:
        """It samples by itself, so `Fluid.run` has nothing to do for it."""

    @property
    def axes(self) -> str:
        """Those that it resolves."""
        options = self._options()
        return "".join(axis for axis, is_resolved in zip(AXES, options.resolve) if is_resolved)

    @property
    def samples(self) -> int:
        """The collisions sampled since it was made or reset."""
        return int(self._get("get_samples", "int64_t")[0])

    def reset(self) -> None:
        """Forget the samples so far, as after a warm-up."""
        self._call("reset")
        self._note_start()

    def _bins(self, verb: str, outputs: int) -> list[NDArray[Any]]:
        shape = ffi.new("int64_t[3]")
        self._call("get_shape", shape)
        memories, arrays = zip(*(structs("csrd_bin", math.prod(shape)) for _ in range(outputs)))
        self._call(verb, 0, math.prod(shape), *memories)
        sizes = [shape[AXES.index(axis)] for axis in self.axes]
        return [by_axes(rows, sizes or [1]) for rows in arrays]

    def read(self) -> Averages:
        """All the averages so far."""
        options, (values,) = self._options(), self._bins("read", 1)
        has_errors = options.errors and self.samples >= lib.CSRD_LEAST_SAMPLES
        errors = self._bins("read_errors", 2) if has_errors else None
        doubts = self._get("get_doubts", "csrd_doubts") if has_errors else None
        index: Any = slice(None) if self.axes else 0

        def estimate(name: str) -> Estimate:
            value = values[name].copy()
            if errors is None:
                return Estimate(value, np.full_like(value, np.nan))[index]
            too_short = errors[1][name] < lib.CSRD_ENOUGH_SAMPLES
            return Estimate(value, errors[0][name].copy(), None, too_short)._doubted(doubts)[index]

        wanted = {"centre": False, "species": options.species != lib.CSRD_NO_SPECIES,
                  "heat": options.heat_flux, "stress": options.stress,
                  "stress_suspended": np.any(values["stress_suspended"])}
        return Averages(centre=values["centre"].copy()[index],
                        **{name: estimate(name) for name in Averages.__annotations__
                           if wanted.get(name, wanted.get(name.split("_")[0], True))})

    def rheology(self) -> Rheology:
        """The viscosities and normal stresses under a Shear, from the `stress` of the whole box."""
        if self.samples < lib.CSRD_LEAST_SAMPLES:
            raise TooFewSamples(f"the Measurement has {self.samples} samples, but needs "
                                f"{lib.CSRD_LEAST_SAMPLES}")
        memory, (found,) = structs("csrd_rheology", 1)
        self._call("get_rheology", memory)
        doubts = self._get("get_doubts", "csrd_doubts")
        return Rheology(rate=float(found["rate"]),
                        **{name: _estimate(found[name], ())._doubted(doubts)
                           for name in Rheology.__annotations__ if name != "rate"})

    def _trait(self) -> str:
        return f"{self.axes} {self._options().species}"

    def predicted_flow(self, layers: int | None = None) -> Floats:
        """The theory's steady velocity in each bin of a profile, or in so many equal `layers`.

        There is one for uniform shear, and for a plain channel; anything else raises StateError.
        """
        count = self.fluid.box[AXES.index(self.axes[:1])] if layers is None else layers
        flow = np.empty((max(count, 0), 3))
        self._call("predict_flow", count, pointer("double", flow))
        return flow

    def write_csv(self, path: Path, parameters: Parameters | None = None) -> None:
        """Write the averages as a table, with a record of the fluid and your `parameters`."""
        _write(self, "output_profile", path, parameters)

    def write_vtk(self, path: Path, parameters: Parameters | None = None) -> None:
        """The same as an image for ParaView. End the path with .vti."""
        _write(self, "output_field", path, parameters)


class Cells(Record):
    """What each cell holds now, indexed [x, y, z]."""

    density: Floats
    velocity: Floats
    temperature: Floats


class Grid(Attachment, prefix="grid"):
    """A view of a fluid's cells, which adds nothing to the cost of a step."""

    def __init__(self, fluid: Fluid) -> None:
        self._create(fluid)

    def read(self) -> Cells:
        """Each cell's density, velocity and temperature."""
        count = self._ask("cell_count")
        arrays = {"density": np.empty(count), "velocity": np.empty((count, 3)),
                  "temperature": np.empty(count)}
        self._call("read", count, *(pointer("double", each) for each in arrays.values()))
        return Cells(**{name: by_axes(each, self.fluid.box) for name, each in arrays.items()})

    def locate(self, point: Vector) -> tuple[int, ...]:
        """The index of the cell that holds a point."""
        number = ffi.new("int64_t *")
        self._call("locate", pointer("double", vector(point, "point", self.fluid._dim)), number)
        return tuple(map(int, np.unravel_index(number[0], self.fluid.box, order="F")))

    @property
    def shift(self) -> Floats:
        """How far the last collision's cells lay below the fixed ones."""
        shift = np.empty(3)
        self._call("get_shift", pointer("double", shift))
        return shift

    def write_vtk(self, path: Path, parameters: Parameters | None = None) -> None:
        """Write the cells as an image for ParaView. End the path with .vti."""
        _write(self, "output_grid", path, parameters)
