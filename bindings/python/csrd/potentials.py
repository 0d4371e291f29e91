"""Energies of one distance r, for pairs, bonds and traps.

A pair's is shifted to reach zero at its cutoff, and takes r as the distance less its `offset`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ._convert import fill, frozen, numbers, pointer, unpack
from ._library import ffi
from .errors import ArgumentError

_BY_FORM: dict[str, type[Potential]] = {}


class Potential:
    """What the six forms have in common."""

    _form: ClassVar[str]
    _names: ClassVar[dict[str, str]]  # C's fields, by ours

    def __init_subclass__(cls, form: str, **names: str) -> None:
        cls._form, cls._names = form, names
        _BY_FORM[form] = cls

    def _fill(self, struct: Any, kT: float) -> Any:
        """Returns what must live as long as the struct. An epsilon of None is kT."""
        fill(struct, {"form": self._form, "strength": kT if "epsilon" in self._names else 0})
        fill(struct, {field: getattr(self, name) for name, field in self._names.items()})


def fill_potential(struct: Any, potential: Potential, kT: float, name: str = "potential") -> Any:
    """Sets C's csrd_potential, and returns what must live as long."""
    if not isinstance(potential, Potential):
        raise TypeError(f"{name} is {potential!r}, but must be a potential, such as csrd.WCA(1)")
    ffi.memmove(ffi.addressof(struct), bytes(ffi.sizeof(struct)), ffi.sizeof(struct))
    return potential._fill(struct, kT)


def potential_from(struct: Any) -> Potential:
    """The reverse."""
    values = unpack(struct)
    kind: Any = _BY_FORM[values["form"]]
    own = {name: values[field] for name, field in kind._names.items()}
    if kind is Table:
        own["energies"] = ffi.unpack(struct.table, struct.table_size)
    made: Potential = kind(**{**own, **({"cutoff": None} if own.get("cutoff") == 0 else {})})
    return made


@dataclass(frozen=True)
class Harmonic(Potential, form="harmonic", stiffness="strength", length="length"):
    """stiffness × (r − length)² / 2, for a bond or a trap."""

    stiffness: float
    length: float = 0


@dataclass(frozen=True)
class FENE(Potential, form="fene", stiffness="strength", longest="length"):
    """−stiffness × longest² × log(1 − r²/longest²) / 2, for a bond or a trap.

    With FENE(30, 1.5) for bonds and WCA(1) for pairs, chains are Kremer and Grest's.
    """

    stiffness: float
    longest: float


@dataclass(frozen=True)
class WCA(Potential, form="wca", sigma="length", epsilon="strength", offset="offset"):
    """The repulsive part of `LennardJones`, for a pair."""

    sigma: float
    epsilon: float | None = None
    offset: float = 0


@dataclass(frozen=True)
class LennardJones(Potential, form="lennard-jones", sigma="length", epsilon="strength",
                   cutoff="cutoff", offset="offset"):
    """4 epsilon ((sigma/r)¹² − (sigma/r)⁶), for a pair.

    By default `epsilon` is the model's kT, and the `cutoff` is 2.5 sigma.
    """

    sigma: float
    epsilon: float | None = None
    cutoff: float | None = None
    offset: float = 0


@dataclass(frozen=True)
class ScreenedCoulomb(Potential, form="screened-coulomb", strength="strength", length="length",
                      cutoff="cutoff", offset="offset"):
    """strength × exp(−r/length) / r, for a pair. By default it ends where it is 0.001 kT."""

    strength: float
    length: float
    cutoff: float | None = None
    offset: float = 0


@dataclass(frozen=True, eq=False)
class Table(Potential, form="table", start="length", end="cutoff", offset="offset"):
    """A smooth curve through `energies` at equal steps from r = `start` to `end`, for any use."""

    energies: ArrayLike
    start: float
    end: float
    offset: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "energies", frozen(numbers(self.energies, "energies").copy()))
        if np.ndim(self.energies) != 1:
            raise ArgumentError("energies must be a list, with no column of distances")

    @classmethod
    def of(cls, energy: Callable[[float], float], start: float, end: float, *, offset: float = 0,
           points: int = 2000) -> Table:
        """That of a function of r."""
        return cls([energy(r) for r in np.linspace(start, end, points)], start, end, offset)

    def _fill(self, struct: Any, kT: float) -> Any:
        super()._fill(struct, kT)
        kept = pointer("double", np.asarray(self.energies))
        struct.table, struct.table_size = kept, len(kept)
        return kept
