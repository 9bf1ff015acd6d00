"""Where to stop a series that may diverge, and how far the truth may then be.

Both are read off the partial sums, which run past the result's own order where they can. The
truth is taken to lie among those of the stretch in which they are calmest.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import gcd
from typing import Any

import numpy as np

# The sums go on moving after any stretch, so an error is this many times what is seen in it.
MARGIN = 2


def terminates(orders: Sequence[int], known: int) -> bool:
    """Whether a series with non-zero terms at these positive orders has been zero for too long
    for that to be an accident."""
    steps = [b - a for a, b in pairwise([0, *orders])]
    return known - max(orders, default=0) >= max(3, 2 * max(steps, default=0))


def stand_ins(sums: list[Any], orders: Sequence[int]) -> tuple[int, list[Any]]:
    """With nothing to look ahead to, the last terms stand in for the next. Returns the width of a
    stretch, and the partial sums that count. `orders` are those of the non-zero terms."""
    has_ended = terminates(orders, len(sums) - 1)
    return max(2, gcd(*orders)), sums if has_ended else sums[: max(orders, default=0) + 1]


@dataclass(frozen=True, eq=False)
class PartialSums:
    """`values[k]` is an energy through order k. A stretch spans `width` orders, and differences
    below `noise` are rounding."""

    values: Any
    width: int
    noise: float

    @cached_property
    def calmest(self) -> range:
        """Step back from the last stretch for as long as the one before is calmer.

        That finds the smallest terms of a divergent series. It does not pass a term that enters
        late, since the sums settle after it, or else had not moved at all before it.
        """
        start = max(len(self.values) - 1 - self.width, 0)
        while start and self.noise < self._spread(start - 1) <= self._spread(start) + self.noise:
            start -= 1
        return range(start, min(start + self.width + 1, len(self.values)))

    @property
    def is_divergent(self) -> bool:
        return self._spread(max(len(self.values) - 1 - self.width, 0)) > MARGIN * self.spread

    @property
    def spread(self) -> float:
        return self._spread(self.calmest.start)

    def stop(self, first: int, last: int) -> int:
        """The order, from `first` to `last`, at which to stop."""
        if not self.is_divergent:
            return last
        if self.calmest.start < first:
            return first
        orders = [min(max(order, first), last) for order in reversed(self.calmest)]
        errors = [self.error_of(self.values[order]) for order in orders]
        return next(n for n, e in zip(orders, errors, strict=True) if e <= min(errors) + self.noise)

    def error_of(self, value: float) -> float:
        distance = float(abs(self.values[self.calmest] - value).max())
        return MARGIN * distance + self._drift + self.noise

    @cached_property
    def _drift(self) -> float:
        """What terms add that neither shrink nor grow, as where two levels are about to cross.

        With a ratio r between them, their sum is 1/|1 − r| of one. A change of r limits that.
        """
        step = self.width // 2
        moves = np.diff(self.values.real[:: -step or 1][:4])[::-1]
        if len(moves) < 3 or abs(moves).min() <= 100 * self.noise:
            return 0
        earlier, ratio = moves[1:] / moves[:-1]
        net = abs(self.values[self.calmest[-1]] - self.values[self.calmest[0]]) / 2
        return float(net / max(abs(1 - ratio), abs(ratio - earlier) ** 0.5, 1e-8))

    def __sub__(self, other: PartialSums) -> PartialSums:
        length = min(len(self.values), len(other.values))
        width = min(self.width, other.width)
        ours, theirs = self.values[:length], other.values[:length]
        # Imaginary parts are doubts, which do not cancel.
        gaps = ours.real - theirs.real + 1j * (abs(ours.imag) + abs(theirs.imag))
        return PartialSums(gaps, width, self.noise + other.noise)

    def _spread(self, start: int) -> float:
        stretch = self.values[start : start + self.width + 1]
        return float(np.ptp(stretch.real) + abs(stretch.imag).max())
