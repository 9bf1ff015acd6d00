"""Where to stop a series that may diverge, and how far the truth may then be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import sqrt

USELESS = "the terms grow from the start, so the plain sum is useless"
UNCORRECTED = "the series has no order with a correction, so the error is only a guess"
# Up to this many terms in a row, less one, may be small by accident.
_WINDOW = 4


@dataclass(frozen=True)
class Cut:
    """The last order to add up, and the error of that sum."""

    order: int
    error: float
    doubt: str = ""


def terminates(orders: Sequence[int], known: int) -> bool:
    """Whether a series with non-zero terms at these positive orders has been zero for too long
    for that to be an accident."""
    steps = [b - a for a, b in pairwise([0, *orders])]
    return known - max(orders, default=0) >= max(3, 2 * max(steps, default=0))


def cut(terms: dict[int, float], known: int, stop: int | None = None) -> Cut:
    """Stop at the smallest term, or at `stop`. `terms` holds the non-zero corrections by order,
    with their signs, from a series that is known through the order `known`."""
    orders = list(terms)
    if terminates(orders, known):
        return Cut(max(orders, default=0), 0.0)
    if not orders:
        return Cut(0, 0.0, UNCORRECTED)
    sizes = _envelope([max(abs(term), 1e-300) for term in terms.values()])
    count = len(sizes)
    if count == 1:
        return Cut(orders[0], sizes[0])
    place = min(range(count), key=lambda k: (sizes[k], -k))
    doubt = USELESS if place == 0 else ""
    if stop is not None:
        place = max((k for k in range(count) if orders[k] <= stop), default=0)
    signs = [terms[order] > 0 for order in orders[max(0, place - 3) : place + 2]]
    # Terms of one sign pile up, where alternating ones cancel.
    piling = not all(a != b for a, b in pairwise(signs))
    if place < count - 1:
        error = max(sizes[place : place + 2]) * (sqrt(place + 1) if piling else 1)
        return Cut(orders[place], error, doubt)
    # Over two steps, as odd and even orders may follow different laws.
    ratios = [sqrt(far / near) for near, far in zip(sizes, sizes[2:], strict=False)]
    ratio = max(ratios[-3:] if count > 3 else [*ratios, sizes[1] / sizes[0]])
    # The ratios of a divergent series keep rising, and most steeply at its start.
    ratio = min(1.0, ratio * (1 + 2 / count))
    following = max(sizes[k] * ratio ** (count - k) for k in range(max(0, count - 3), count))
    tail = 1 / max(1 - ratio, 1 / count) if piling else 1
    # Two or three terms hardly establish a rate.
    following = max(following, min(sizes[-1], following * 16 / count**2))
    return Cut(orders[place], following * tail, doubt)


def _envelope(sizes: list[float]) -> list[float]:
    """The sizes, with each dip filled in from its neighbours."""
    filled = list(sizes)
    for first in range(len(sizes)):
        for last in range(first + 2, min(first + _WINDOW + 1, len(sizes))):
            for k in range(first + 1, last):
                share = (k - first) / (last - first)
                filled[k] = max(filled[k], sizes[first] ** (1 - share) * sizes[last] ** share)
    # A rise that soon turns into a fall was a weak coupling at a low order, and not divergence.
    for k in range(1, min(_WINDOW, len(filled) - 1)):
        if filled[k] > filled[k + 1]:
            filled[:k] = [max(size, filled[k]) for size in filled[:k]]
    if len(filled) > 2:
        filled[0] = max(filled[0], filled[1] * min(1.0, filled[1] / filled[2]))
    return filled
