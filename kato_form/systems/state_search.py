"""The states that have given values of some conserved numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import inf, lcm
from operator import sub

from kato_form.errors import InputError
from kato_form.modes.space import Space, State
from kato_form.scalars.lattice import Vector, dot


class EndlessBlockError(InputError):
    """A block has too many states to list. Its levels need a truncated basis."""


class StateSearch:
    """It tries the states of the finite modes, and fills the endless ladders with what is left."""

    def __init__(self, space: Space, charges: Sequence[Vector]) -> None:
        self._space, rows = space, range(len(charges))
        places = list(zip(space, space.first_slots, strict=True))
        # What one quantum of each ladder adds to the charges.
        self._ladders = [tuple(row[k] for row in charges) for mode, k in places if not mode.size]
        self._weights = _positive_combination(self._ladders, len(charges))
        # A ladder that no term shifts has its quanta as a conserved number of their own.
        shares = enumerate(zip(*self._ladders, strict=True))
        self._own = {row.index(1): i for i, row in shares if 1 in row and sum(map(abs, row)) == 1}
        self._costs = [dot(self._weights, ladder) for ladder in self._ladders]
        # For each finite mode: what each of its states adds, and the least and the most that the
        # later finite modes and the ladders can add.
        self._finite: list[tuple[list[Vector], list[float], list[float]]] = []
        least = [-inf if any(x[i] < 0 for x in self._ladders) else 0 for i in rows]
        most = [inf if any(x[i] > 0 for x in self._ladders) else 0 for i in rows]
        for mode, k in reversed(places):
            own = [row[k : k + mode.slots] for row in charges]
            occupations = map(mode.occupation, range(mode.size or 0))
            if adds := [tuple(dot(row, each) for row in own) for each in occupations]:
                self._finite.insert(0, (adds, least, most))
                least = [least[i] + min(x[i] for x in adds) for i in rows]
                most = [most[i] + max(x[i] for x in adds) for i in rows]

    def candidates(self, values: Vector) -> Iterator[State]:
        """All the states with these values, and a few others."""
        for chosen, rest in self._choices((), values):
            fixed = {k: rest[i] for k, i in self._own.items()}
            if min(fixed.values(), default=0) < 0:
                continue
            budget = dot(self._weights, rest) - sum(self._costs[k] * n for k, n in fixed.items())
            free = [k for k in range(len(self._ladders)) if k not in fixed]
            for quanta in _fillings([self._costs[k] for k in free], budget):
                filled = fixed | dict(zip(free, quanta, strict=True))
                ladders, others = map(filled.__getitem__, sorted(filled)), iter(chosen)
                yield tuple(next(others if mode.size else ladders) for mode in self._space)

    def _choices(self, chosen: State, rest: Vector) -> Iterator[tuple[State, Vector]]:
        if len(chosen) == len(self._finite):
            yield chosen, rest
            return
        adds, least, most = self._finite[len(chosen)]
        for quanta, added in enumerate(adds):
            left = tuple(map(sub, rest, added))
            if all(a <= n <= b for a, n, b in zip(least, left, most, strict=True)):
                yield from self._choices((*chosen, quanta), left)


def _fillings(costs: Sequence[int], budget: int) -> Iterator[State]:
    """The quanta of ladders with these costs that use up the budget."""
    if not costs or budget < 0:
        yield from [()] if budget == 0 else []
        return
    most = budget // costs[0]
    for quanta in range(most, -1, -1) if costs[1:] else [most]:
        yield from ((quanta, *rest) for rest in _fillings(costs[1:], budget - quanta * costs[0]))


def _positive_combination(ladders: Sequence[Vector], count: int) -> list[int]:
    """Multiples of the charges that add up to a positive cost for a quantum of any ladder."""
    if all(sum(column) > 0 for column in ladders):
        return [1] * count
    if count:
        from scipy.optimize import linprog

        columns = [[-n for n in column] for column in ladders]
        cost = [sum(row) for row in zip(*ladders, strict=True)]
        found = linprog(cost, A_ub=columns, b_ub=[-1] * len(columns), bounds=(None, None))
        if found.success:
            weights = [Fraction(x).limit_denominator(10_000) for x in found.x]
            return [int(w * lcm(*(w.denominator for w in weights))) for w in weights]
    raise EndlessBlockError(
        "the blocks of this result are infinite: its terms, taken together, add quanta without "
        "taking any away"
    )
