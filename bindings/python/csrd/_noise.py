"""What each number's error is made of, so that arithmetic knows which errors are the same one."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from ._convert import Floats

# Each measured number has a column. They are drawn at random, so that those of pickles from other
# processes stay apart.
COLUMN_BITS = 61


@dataclass(frozen=True)
class Noise:
    """An array's numbers each name a row of `parts`, whose squares add up to their variance."""

    rows: NDArray[np.int64]
    parts: Any

    @classmethod
    def independent(cls, errors: Floats) -> Noise:
        places = np.arange(errors.size + 1)
        columns = secrets.randbits(COLUMN_BITS) + places[:-1]
        parts = csr_matrix((np.array(errors, float).ravel(), columns, places),
                           (errors.size, 2 << COLUMN_BITS))
        parts.eliminate_zeros()  # an exact number stays so, even where a slope is infinite
        return cls._in_order(parts, errors.shape)

    @classmethod
    def _in_order(cls, parts: Any, shape: tuple[int, ...]) -> Noise:
        return cls(np.arange(parts.shape[0]).reshape(shape), parts)

    def __getitem__(self, index: Any) -> Noise:
        return Noise(np.asarray(self.rows[index]), self.parts)

    def _spread(self, shape: tuple[int, ...]) -> Any:
        """A copy of the parts, with a row for each number of an array of that shape."""
        return self.parts[np.broadcast_to(self.rows, shape).ravel()]

    def times(self, factors: Floats) -> Noise:
        parts = self._spread(factors.shape)
        parts.data *= np.repeat(factors.ravel(), np.diff(parts.indptr))
        return self._in_order(parts, factors.shape)

    def __add__(self, other: Noise) -> Noise:
        shape = self.rows.shape
        return self._in_order(self._spread(shape) + other._spread(shape), shape)

    @property
    def error(self) -> Any:
        counts = np.diff(self.parts.indptr)
        errors = np.zeros(len(counts))
        np.hypot.at(errors, np.repeat(np.arange(len(counts)), counts), self.parts.data)
        return errors[self.rows]
