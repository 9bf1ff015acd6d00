"""How far a perturbation series can reach: its highest degrees, and the resonances within them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import combinations, combinations_with_replacement

from kato_form.systems.system import System

State = tuple[int, ...]


def degree_bounds(system: System, order: int) -> list[int]:
    """For each order, a degree that no term of the effective Hamiltonian can exceed."""
    own = [max((key.degree for key in h.terms), default=0) for h in system.hamiltonian]
    for n, free in zip(range(1, len(own)), system.uniqueness or (), strict=False):
        own[n] = max([own[n], *(key.degree for key in free.terms)])
    bounds = [2]
    for n in range(1, order + 1):
        # A commutator loses at least two ladder operators.
        nested = [own[k] + bounds[n - k] - 2 for k in range(1, n) if own[k] and bounds[n - k]]
        bounds.append(max([own[n], *nested]))
    return bounds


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
