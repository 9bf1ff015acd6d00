"""Where the perturbation takes a state, in how many orders, and at what energy.

The bosons at the places `free` keep their quanta N as symbols. A state then holds the s of N + s
for each of them. With no such places, states are plain ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import count
from math import prod
from typing import NamedTuple, TypeVar

from kato_form.modes.space import State, Term, TermIndex
from kato_form.operators import AnyOperator, Scalar
from kato_form.scalars.lattice import rational_coordinates
from kato_form.scalars.ratio import Polynomial, ring

_MOST_SEARCHED = 20_000
Item = TypeVar("Item")


class Move(NamedTuple):
    """Each free boson gives as many factors (N + s)(N + s − 1)… as it is `lowered`."""

    order: int
    target: State
    lowered: tuple[int, ...]
    half_hbar: int


class Moves:
    """Operators, each with its order, acting on states."""

    def __init__(self, operators: Sequence[tuple[int, AnyOperator]], free: Sequence[int]) -> None:
        self._free, terms = free, []
        for order, operator in operators:
            for term, value in operator.coefficients.items():
                elements = dict(term.factors)
                ladders = [elements.pop(k, (0, 0)) for k in free]
                shifts = [(k, m - n) for k, (m, n) in zip(free, ladders, strict=True) if m != n]
                lowered = tuple(
                    operator.space[k].lowered(x) for k, x in zip(free, ladders, strict=True)
                )
                payload = order, shifts, lowered, term.half_hbar, value
                terms.append((Term(0, tuple(elements.items())), payload))
        self._terms = TermIndex(operators[0][1].space, terms) if operators else None
        self.steps, self._by_order = cache(self._steps), cache(self._grouped_steps)

    @staticmethod
    def of(operators: Sequence[tuple[int, AnyOperator]], free: Sequence[int]) -> Moves:
        if not operators:
            return Moves(operators, free)
        return operators[0][1].written(lambda _: Moves, lambda _: EntryMoves)(operators, free)

    def on(self, state: State) -> dict[Move, Scalar]:
        found: dict[Move, Scalar] = {}
        for target, weight, payloads in self._terms.on(state) if self._terms else ():
            for order, shifts, lowered, half_hbar, value in payloads:
                quanta = list(target)
                for k, shift in shifts:
                    quanta[k] += shift
                move = Move(order, tuple(quanta), lowered, half_hbar)
                share = value if weight == 1 else value * weight
                found[move] = found[move] + share if move in found else share
        return {move: value for move, value in found.items() if value}

    def _steps(self, state: State) -> dict[State, int]:
        """The fewest orders in which one term leads to each other state."""
        return {x.target: x.order for x in sorted(self.on(state), reverse=True)}

    def _grouped_steps(self, state: State) -> list[tuple[int, dict[State, None]]]:
        groups: dict[int, dict[State, None]] = defaultdict(dict)
        for target, order in self.steps(state).items():
            groups[order][target] = None
        return list(groups.items())

    def distances(
        self,
        starts: Mapping[State, int],
        limit: int,
        admits: Callable[[State, int], bool] = lambda *_: True,
    ) -> dict[State, int]:
        """The fewest orders that lead to each state, up to `limit`. The nearest come first."""
        waiting: dict[int, dict[State, None]] = defaultdict(dict)
        for state, distance in starts.items():
            waiting[distance][state] = None
        found: dict[State, int] = {}
        for distance in range(limit + 1):
            for state in waiting.pop(distance, ()):
                if state not in found and admits(state, distance):
                    found[state] = distance
                    for order, targets in self._by_order(state) if distance < limit else ():
                        waiting[distance + order].update(targets)
        return found

    def split_level(
        self,
        level: Sequence[State],
        limit: int,
        label: Callable[[State], Hashable],
        energy: Callable[[State], Hashable],
    ) -> tuple[State, State] | None:
        """One of these states, of one block and energy, and a state of that energy outside the
        block to which `limit` orders lead from it. Only the nearest states are searched."""
        budget = count(_MOST_SEARCHED + len(level), -1)
        reached = self.distances(dict.fromkeys(level, 0), limit, lambda *_: next(budget) > 0)
        own, height = label(level[0]), energy(level[0])
        for state, distance in reached.items():
            if energy(state) == height and label(state) != own:
                return next(x for x in self.distances({state: 0}, distance) if x in level), state
        return None


class EntryMoves(Moves):
    """The same for matrices, whose columns say at once where a state goes."""

    def __init__(self, operators: Sequence[tuple[int, AnyOperator]], free: Sequence[int]) -> None:
        super().__init__((), free)
        self._columns: dict[int, list[tuple[int, int, Scalar]]] = defaultdict(list)
        for order, operator in sorted(operators, key=lambda pair: -pair[0]):
            for term, value in operator.coefficients.items():
                row, column = term.factors[0][1]
                self._columns[column].append((order, row, value))

    def on(self, state: State) -> dict[Move, Scalar]:
        return {Move(order, (row,), (), 0): x for order, row, x in self._columns[state[0]]}

    def _steps(self, state: State) -> dict[State, int]:
        return {(row,): order for order, row, _ in self._columns[state[0]]}


class Energies:
    """H0 on states, without its power of ħ. An energy is a FLINT polynomial in the free bosons' N,
    and in a few of H0's coefficients, of which the others are rational combinations."""

    def __init__(self, unperturbed: AnyOperator, free: Sequence[int]) -> None:
        self._free, self._names = free, unperturbed.space.names
        terms = {t: value for t, value in unperturbed.coefficients.items() if t.factors}
        values = list(dict.fromkeys([Scalar(1), *(x for x in terms.values() if not x.is_rational)]))
        basis, shares = rational_coordinates(values)
        self.units = [values[k] for k in basis]
        self._ring = ring(len(free) + len(basis) + 1)
        variables = self._ring.gens()[len(free) :]
        units = [
            x.rational if x.is_rational else y for x, y in zip(self.units, variables, strict=False)
        ]
        zero = self._ring.constant(0)
        spelled = {
            value: sum((row[j] * unit for row, unit in zip(shares, units, strict=True)), zero)
            for j, value in enumerate(values)
        }
        indexed = []
        for term, value in terms.items():
            bound = tuple(x for x in term.factors if x[0] not in free)
            counts = [(free.index(k), k, n) for k, (n, _) in term.factors if k in free]
            weight = value.rational if value.is_rational else spelled[value]
            indexed.append((Term(0, bound), (counts, weight)))
        self._terms = TermIndex(unperturbed.space, indexed)
        self.of, self.key = cache(self._of), cache(lambda state: str(self.of(state)))

    def _of(self, state: State) -> Polynomial:
        total, quanta = self._ring.constant(0), self._ring.gens()
        for _, weight, payloads in self._terms.on(state):
            for counts, value in payloads:
                falling = (quanta[j] + (state[k] - i) for j, k, n in counts for i in range(n))
                total += prod(falling, start=value * weight)
        return total

    def as_scalar(self, energy: Polynomial, shift: Sequence[int] = ()) -> Scalar:
        """With N − shift in place of N."""
        if any(shift):
            variables = self._ring.gens()
            moved = [n - s for n, s in zip(variables, shift, strict=False)]
            energy = energy.compose(*moved, *variables[len(shift) :])
        leaves = [*(Scalar.quanta(self._names[k]) for k in self._free), *self.units]
        return Scalar.sum(
            prod((x ** int(n) for x, n in zip(leaves, powers, strict=False) if n), start=Scalar(c))
            for powers, c in energy.terms()
        )


def by_key(states: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    classes: dict[Hashable, list[Item]] = {}
    for state in states:
        classes.setdefault(key(state), []).append(state)
    return list(classes.values())
