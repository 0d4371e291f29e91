"""Results that print readably, and errors that allow for correlation in time."""

from __future__ import annotations

import dataclasses
import functools
import html
import math
import re
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Union

import numpy as np
from numpy.typing import ArrayLike

from ._convert import CLASSES, Floats, numbers, pointer, structs
from ._library import call, ffi
from ._noise import Noise
from .errors import ArgumentError

CHANCE_FLAGS = 0.05


def _spell(value: float, error: float) -> str:
    """With two digits of the error."""
    if not (error > 0 and math.isfinite(error) and math.isfinite(value)):
        return f"{value:.6g}" + (" ± 0" if error == 0 else "")
    place = math.floor(math.log10(error)) - 1
    power = math.floor(math.log10(max(abs(value), error)))
    if -6 < power < 6:
        decimals = max(0, -place)
        return f"{round(value, -place):.{decimals}f} ± {round(error, -place):.{decimals}f}"
    return f"({_spell(value / 10**power, error / 10**power)})e{power}"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A `value` with its standard `error`: two numbers, or two arrays of one shape.

    It can be indexed, and takes arithmetic and format specifications. Errors are carried to first
    order, also where one estimate enters a formula twice. Different measured numbers count as
    independent, which two bins of one run seldom are.

    `too_short` says that the run had too few independent samples for the error to be trusted.
    `too_fast` says that a solid or a bin moved against the box's mean flow at over a fifth of the
    thermal speed, and `temperature_drifted` that the fluid warmed or cooled by over 2%. Either can
    shift the value by more than its error.
    """

    value: Any
    error: Any
    theory: float | None = None
    too_short: Any = False
    too_fast: bool = False
    temperature_drifted: bool = False

    __array_ufunc__ = None  # so that an array times an Estimate comes here

    def __getitem__(self, index: Any) -> Estimate:
        doubts = np.broadcast_to(self.too_short, np.shape(self.value))
        part = dataclasses.replace(self, value=self.value[index], error=self.error[index],
                                   theory=None, too_short=doubts[index])
        return part._made_of(self._noise[index])

    @functools.cached_property
    def _noise(self) -> Noise:
        return Noise.independent(np.broadcast_to(self.error, np.shape(self.value)))

    def _made_of(self, noise: Noise) -> Estimate:
        vars(self)["_noise"] = noise
        return self

    @property
    def _is_too_short(self) -> bool:
        """Whether more are `too_short` than chance would flag in a long run."""
        return bool(np.mean(self.too_short) > CHANCE_FLAGS)

    @property
    def doubts(self) -> list[str]:
        """Its flags, in words. A few `too_short` among many are left out, as due to chance."""
        flags = {"too short a run": self._is_too_short, "too fast a flow": self.too_fast,
                 "the temperature drifted": self.temperature_drifted}
        return [words for words, is_raised in flags.items() if is_raised]

    @property
    def is_doubtful(self) -> bool:
        """Whether it has any `doubts`."""
        return bool(self.doubts)

    def _doubted(self, found: Any) -> Estimate:
        """With the flags of a csrd_doubts."""
        return dataclasses.replace(self, too_fast=found.too_fast,
                                   temperature_drifted=found.temperature_drifted)

    def __len__(self) -> int:
        return len(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __add__(self, other: Operand) -> Estimate:
        return _sum(self, other)

    def __sub__(self, other: Operand) -> Estimate:
        return _difference(self, other)

    def __rsub__(self, other: Operand) -> Estimate:
        return _difference(other, self)

    def __mul__(self, other: Operand) -> Estimate:
        return _product(self, other)

    def __truediv__(self, other: Operand) -> Estimate:
        return _ratio(self, other)

    def __rtruediv__(self, other: Operand) -> Estimate:
        return _ratio(other, self)

    def __pow__(self, other: Operand) -> Estimate:
        return _power(self, other)

    def __rpow__(self, other: Operand) -> Estimate:
        return _power(other, self)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Estimate:
        return self * -1

    def __abs__(self) -> Estimate:
        size: Estimate = self * np.copysign(1, self.value)
        theory = None if self.theory is None else abs(self.theory)
        return dataclasses.replace(size, theory=theory)._made_of(size._noise)

    def _spell_all(self, spell: Callable[[float, float], str]) -> str:
        values, errors = np.ravel(self.value), np.ravel(self.error)
        places = np.arange(values.size).reshape(np.shape(self.value))
        return np.array2string(places, separator=", ", threshold=200,
                               formatter={"int": lambda i: spell(values[i], errors[i])})

    def __format__(self, spec: str) -> str:
        """The specification applies to both numbers, and any width to the pair. Doubts follow."""
        if not spec:
            return repr(self)
        layout, sign, width, digits = re.fullmatch(  # type: ignore[union-attr]
            r"(.?[<>^])?([-+ ]?)(\d*)(.*)", spec, re.DOTALL).groups("")
        return format(self._spell_all(
            lambda value, error: f"{value:{sign}{digits}} ± {error:{digits}}" if digits
            else _spell(value, error)), f"{layout or '>'}{width}") + self._spell_doubts()

    def _spell_doubts(self) -> str:
        return f"  ({', '.join(self.doubts)})" if self.is_doubtful else ""

    def __repr__(self) -> str:
        spelt = self._spell_all(_spell)
        if self.theory is not None and math.isfinite(self.theory):
            spelt += f"  (theory: {self.theory:.4g})"
        return spelt + self._spell_doubts()


CLASSES["csrd_estimate"] = Estimate

Operand = Union[Estimate, ArrayLike]


def _as_estimate(operand: Operand) -> Estimate:
    if isinstance(operand, Estimate):
        return operand
    exact = numbers(operand, "the operand")[()]
    return Estimate(exact, 0, float(exact) if np.ndim(exact) == 0 else None)


def _with_errors(operation: Callable[[Any, Any], Any],
                 slopes: Callable[[Any, Any], Any]) -> Callable[[Operand, Operand], Estimate]:
    """`slopes` gives the operation's derivatives by its two operands."""
    def combine(first: Operand, second: Operand) -> Estimate:
        a, b = _as_estimate(first), _as_estimate(second)
        x, y = np.asarray(a.value, float), np.asarray(b.value, float)
        value = operation(x, y)
        with np.errstate(divide="ignore", invalid="ignore"):
            by_a, by_b = (np.broadcast_to(each, np.shape(value)) for each in slopes(x, y))
            theory = (None if a.theory is None or b.theory is None
                      else float(operation(a.theory, b.theory)))
            noise = a._noise.times(by_a) + b._noise.times(by_b)
        return Estimate(value, noise.error, theory, a.too_short | b.too_short,
                        a.too_fast or b.too_fast,
                        a.temperature_drifted or b.temperature_drifted)._made_of(noise)

    return combine


_sum = _with_errors(np.add, lambda x, y: (1, 1))
_difference = _with_errors(np.subtract, lambda x, y: (1, -1))
_product = _with_errors(np.multiply, lambda x, y: (y, x))
_ratio = _with_errors(np.divide, lambda x, y: (1 / y, -x / y / y))
_power = _with_errors(np.power, lambda x, y: (y * x**(y - 1), np.log(x) * x**y))


class Record:
    """Named results, as the C struct has them. They print as a table."""

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is a result, and cannot be changed")

    def _rows(self) -> Iterator[tuple[str, str]]:
        for name, value in vars(self).items():
            if name.startswith("_") or (isinstance(value, Estimate) and np.ndim(value.value) == 0
                                        and math.isnan(value.value)):
                continue
            shape = np.shape(value.value if isinstance(value, Estimate) else value)
            if isinstance(value, Record) or math.prod(shape) > 9:
                yield name, f"an array of the shape {shape}" if shape else "…"
            elif isinstance(value, np.ndarray):
                yield name, " ".join(np.array2string(value, precision=4).split())
            else:
                spelt = f"{value:.6g}" if isinstance(value, float) else str(value)
                yield name, " ".join(spelt.split())

    def __repr__(self) -> str:
        rows = list(self._rows())
        width = max(len(name) for name, _ in rows)
        return "\n".join([type(self).__name__, *(f"  {name:{width}}  {v}" for name, v in rows)])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{html.escape(value)}</td></tr>"
                       for name, value in self._rows())
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


def _estimate(means: Any, shape: tuple[int, ...]) -> Estimate:
    value, error, too_short = (means[name].reshape(shape).copy()[()]
                               for name in ("value", "error", "too_short"))
    return Estimate(value, error, too_short=too_short)


def mean(series: ArrayLike, *, conserved: bool = False) -> Estimate:
    """The mean over the first axis, which is time, of samples from a steady state.

    Set `conserved` if each is all the momentum or heat that has left the fluid since the one
    before, by its only way out.
    """
    samples = numbers(series, "series")
    if samples.ndim == 0:
        raise ArgumentError("series is one number, but must have an axis of time")
    columns = samples.reshape(len(samples), math.prod(samples.shape[1:])).T
    memory, means = structs("csrd_mean", len(columns))
    for index, column in enumerate(columns):
        call("statistics_mean_conserved" if conserved else "statistics_mean", len(column),
             pointer("double", np.ascontiguousarray(column)), memory + index)
    return _estimate(means, samples.shape[1:])


class DiffusionTensor(Record):
    """The symmetric and the antisymmetric part, and their sum, as the theory's diffusion_tensor."""

    even: Estimate
    odd: Estimate
    tensor: Estimate


def diffusion_tensor(positions: ArrayLike, velocities: ArrayLike, interval: float,
                     lag: int) -> DiffusionTensor:
    """From unwrapped paths of the shape (frames, particles, 3), with `interval` between frames.

    `lag` frames must outlast the velocity's memory, and their common drift is taken out.
    """
    x: Floats = numbers(positions, "positions")
    v: Floats = numbers(velocities, "velocities")
    if x.ndim != 3 or x.shape[2] != 3 or v.shape != x.shape:
        raise ArgumentError(f"positions and velocities have the shapes {x.shape} and {v.shape}, "
                            "but must both have (frames, particles, 3)")
    kept = [pointer("double", x), pointer("double", v)]
    paths = ffi.new("csrd_paths *", [*x.shape[:2], interval, *kept])
    memory, means = structs("csrd_mean", 18)
    call("statistics_diffusion", paths, lag,
         *(ffi.cast("csrd_mean(*)[3]", memory + first) for first in (0, 9)))
    even, odd = _estimate(means[:9], (3, 3)), _estimate(means[9:], (3, 3))
    return DiffusionTensor(even=even, odd=odd, tensor=Estimate(
        even.value + odd.value, np.hypot(even.error, odd.error),
        too_short=even.too_short | odd.too_short))
