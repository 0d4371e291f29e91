"""When a run has reached the error that was asked for."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .errors import ArgumentError, StateError, TooFewSamples
from .results import Estimate

# Looking seldom keeps a lucky error from ending the run.
LEAST_GROWTH, USUAL_GROWTH, MOST_GROWTH = 1.5, 2.0, 4.0

# An error within this factor of the goal should meet it in a run of twice the length.
NEAR = 1.25


class Goal:
    """An absolute or a relative error, for every number of an estimate.

    A short run that has not yet seen its slowest mode has a small error. So one look proposes to
    stop, and only the next, at twice the length, can confirm it.
    """

    def __init__(self, estimate: Callable[[], Estimate], error: float, relative: float,
                 has_observers: bool) -> None:
        if not (error > 0 or relative > 0):
            raise ArgumentError("give an error or a relative error above 0")
        self.estimate, self.error, self.relative = estimate, error, relative
        self.has_observers = has_observers
        self.last: Estimate | None = None
        self.is_met = self.is_near = False

    def growth_needed(self) -> float:
        """How many times as long the run should be when it is next looked at; 1 if it is done."""
        was_near, self.is_met, self.is_near = self.is_near, False, False
        try:
            found = self.estimate()
        except TooFewSamples:
            if not self.has_observers:
                raise
            return USUAL_GROWTH
        if np.any(np.isnan(found.error)):
            raise StateError("the estimate has no error to go by")
        if not np.any(found.error):  # as for an event that has not happened yet
            return USUAL_GROWTH
        if self.last is not None and np.array_equal(found.error, self.last.error):
            raise StateError("the estimate does not change: pass its observable to run_until too")
        self.last = found
        allowed = np.maximum(np.maximum(self.error, self.relative * np.abs(found.value)), 1e-150)
        excess = min(float(np.max(found.error / allowed)), MOST_GROWTH)
        self.is_near = excess <= NEAR and not found._is_too_short
        self.is_met = self.is_near and excess <= 1
        if excess <= NEAR:
            return 1 if self.is_met and was_near else USUAL_GROWTH
        return min(max(1.1 * (excess / NEAR)**2, LEAST_GROWTH), MOST_GROWTH)
