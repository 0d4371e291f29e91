"""Layers: a potential energy for the solvent next to a surface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._convert import CLASSES, Floats, Fractions, by_species, fill, values_of
from ._library import ffi, lib
from .errors import ArgumentError
from .results import Record


@dataclass(frozen=True)
class Layer:
    """Within `width` of a surface, each species has its one of the `energies`.

    They are a list from species 0 on, or such as {1: -1.0}. A negative one attracts. Set the
    species before you add a solid with a layer, so that it starts with Boltzmann's densities.
    """

    width: float = 0
    energies: Fractions = ()

    def __post_init__(self) -> None:
        given = by_species(self.energies, "energies")
        if given.ndim != 1:
            raise ArgumentError(f"energies is {self.energies}, but must have one for each species")
        kept = tuple(map(float, np.trim_zeros(given, "b")))
        if len(kept) > lib.CSRD_LAYER_SPECIES:
            raise ArgumentError(f"energies has one for species {len(kept) - 1}, but only those "
                                f"below {lib.CSRD_LAYER_SPECIES} can have any")
        object.__setattr__(self, "energies", kept)

    def _struct(self) -> Any:
        return fill(ffi.new("csrd_layer *"), values_of(self))


CLASSES["csrd_layer"] = Layer
BARE = Layer()


class LayerTotals(Record):
    """The solvent's `energy` in layers, and the `chemical_work` that has gone into that so far.

    `outer_densities` are those of each species outside all layers, in equilibrium.
    """

    energy: float
    chemical_work: float
    outer_densities: Floats


class PhoreticTensors(Record):
    """A velocity is `by_fraction` @ the gradient of species 1's share + `by_kT` @ that of kT."""

    by_fraction: Floats
    by_kT: Floats
    isothermal: bool
    few_particles: bool
    long_lived_velocity: bool
