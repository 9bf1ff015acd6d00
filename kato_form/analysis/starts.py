"""The states from which the search for the lowest levels starts."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import product
from math import prod

from kato_form.modes.space import State
from kato_form.systems.partition import Partition

# Up to this many states of several finite modes are all looked at.
_FEW = 256


def starts(partition: Partition) -> Iterator[tuple[float, State]]:
    """The states with no quanta in any endless ladder, each with the height above the lowest level
    below which it is not expected.

    Of a few, nothing is assumed. Of many, no shift is taken to undo half of the energy in H0.
    """
    sizes = [mode.size or 1 for mode in partition.space]
    if prod(sizes) <= max(_FEW, *sizes):
        yield from ((0, state) for state in product(*map(range, sizes)))
        return
    zeros = (0,) * len(sizes)
    ranked = [
        sorted((float(partition.energy(_changed(zeros, k, n))), n) for n in range(size))
        for k, size in enumerate(sizes)
    ]
    # Each state is given by the rank of each mode's level, and is reached in one way only.
    waiting = [(0.0, zeros, 0)]
    while waiting:
        height, ranks, first = heapq.heappop(waiting)
        yield height / 2, tuple(levels[rank][1] for levels, rank in zip(ranked, ranks, strict=True))
        for k in range(first, len(sizes)):
            if (rank := ranks[k] + 1) < sizes[k]:
                step = ranked[k][rank][0] - ranked[k][rank - 1][0]
                heapq.heappush(waiting, (height + step, _changed(ranks, k, rank), k))


def _changed(state: State, k: int, quanta: int) -> State:
    return (*state[:k], quanta, *state[k + 1 :])
