"""Fock states, and the resonances within reach of a series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import combinations, combinations_with_replacement

State = tuple[int, ...]


def states_up_to(quanta: int, modes: int) -> Iterator[State]:
    for total in range(quanta + 1):
        for chosen in combinations_with_replacement(range(modes), total):
            yield tuple(map(chosen.count, range(modes)))


def level_shifts(label: Callable[[State], Hashable], modes: int, degree: int) -> Iterator[State]:
    """The shifts of at most `degree` quanta that keep a linear label, in one sign each."""
    levels = defaultdict(list)
    for state in states_up_to(degree, modes):
        levels[label(state)].append(state)
    for states in levels.values():
        for first, second in combinations(states, 2):
            if sum(first) + sum(second) <= degree and not any(map(min, first, second)):
                shift = tuple(m - n for m, n in zip(first, second, strict=True))
                yield max(shift, tuple(-n for n in shift))
