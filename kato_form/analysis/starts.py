"""The states from which the search for the lowest levels starts."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice, product
from math import inf, prod

from kato_form.modes.mode import Element
from kato_form.modes.space import State
from kato_form.operators import Series
from kato_form.systems.partition import Partition

# Up to this many states of several finite modes are all looked at.
_FEW = 256
_FAR = 10**6


def starts(partition: Partition) -> Iterator[tuple[float, State]]:
    """The states with no quanta in any endless ladder, each with its height above the first in H0.

    A few are all given the height 0, so that each is looked at.
    """
    if not partition.has_constant_gaps:
        # The run has been through these one by one, and their energies are no sums over modes.
        origins = sorted(partition.origins(), key=partition.height)
        least, are_many = partition.height(origins[0]), len(origins) > _FEW
        yield from (((partition.height(x) - least) * are_many, x) for x in origins)
        return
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
        yield height, tuple(levels[rank][1] for levels, rank in zip(ranked, ranks, strict=True))
        for k in range(first, len(sizes)):
            if (rank := ranks[k] + 1) < sizes[k]:
                step = ranked[k][rank][0] - ranked[k][rank - 1][0]
                heapq.heappush(waiting, (height + step, _changed(ranks, k, rank), k))


def ladders_rise(partition: Partition) -> bool:
    """Whether each ladder of H0 rises from each start: at first, as a transmon's does up to its
    maximum, or in the end, as one with a chemical potential does."""
    height, is_even = partition.height, partition.has_constant_gaps
    return all(
        any(height(_changed(state, k, n)) > height(state) for n in ([1] if is_even else [1, _FAR]))
        for _, state in islice(starts(partition), 1 if is_even else _FEW)
        for k in partition.free
    )


def rising(partition: Partition, needed: int) -> Iterator[State]:
    """The states by their energies in H0, or by their quanta if none is lowest. A ladder is left
    where it falls for good. The order holds for at least the `needed` first ones."""
    height, is_bounded = partition.height, ladders_rise(partition)

    def place(state: State) -> tuple[float, int, State]:
        energy = float(f"{height(state):.13g}") if is_bounded else 0
        return energy, partition.space.excitation(state), state[::-1]

    most = max(needed, _FEW, *(mode.size or 0 for mode in partition.space))
    seen = {state for _, state in islice(starts(partition), most)}
    waiting = sorted(map(place, seen))
    while waiting:
        yield (state := heapq.heappop(waiting)[-1][::-1])
        for k in partition.free:
            above = _changed(state, k, state[k] + 1)
            if above not in seen and not (is_bounded and is_past_the_top(partition, above)):
                seen.add(above)
                heapq.heappush(waiting, place(above))


def is_past_the_top(partition: Partition, state: State) -> bool:
    """Whether H0 itself falls along one of its ladders for good, by a negative Kerr term."""
    for k in () if partition.has_constant_gaps else partition.free:
        if held := state[k]:
            quanta = held - 1, held + 1, 1000 * held
            low, high, far = (partition.height(_changed(state, k, n)) for n in quanta)
            if far < high < low:
                return True
    return False


def least_shift(series: Series, alpha: float, hbar: float) -> float:
    """A lower bound on the shift of any level, by the norms of the terms past H0.

    An endless ladder has no norm, and counts with the fewest quanta on which the term acts.
    """

    @cache
    def norm(k: int, element: Element) -> float:
        mode, squares = series[0].space[k], [0.0]
        for n in range(mode.size or max(element) + 1):
            target, weight = mode.act(element, n)
            if weight:
                ratio = 1 if target == n else Fraction(*map(mode.squared_norm, (target, n)))
                squares.append(float(weight) ** 2 * ratio)
        return float(max(squares) ** 0.5)

    shift = 0.0
    for order, operator in list(enumerate(series))[1:]:
        for term, value in operator.coefficients.items():
            if value.number_operators:
                return -inf
            size = complex(value) * alpha**order * hbar ** (term.half_hbar / 2)
            size *= prod(norm(*factor) for factor in term.factors)
            shift += -abs(size) if term.factors else size.real
    return shift


def _changed(state: State, k: int, quanta: int) -> State:
    return (*state[:k], quanta, *state[k + 1 :])
