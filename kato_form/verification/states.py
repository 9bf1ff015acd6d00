"""Unperturbed states, sorted into blocks, and the matrices of operators between blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from operator import add, sub
from typing import Any

from kato_form.modes.space import Factors, State, Term, TermIndex
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.scalars import lattice
from kato_form.systems.system import System
from kato_form.verification.graded import ONE, Graded, Root
from kato_form.verification.numbers import Numbers

LARGEST_BLOCK = 2000
# The quanta of a random state. A polynomial of degree d vanishes there with a chance below d/10¹⁴.
FAR_QUANTA = range(10**14, 10**15)
Couplings = Callable[["Block", bool], dict["Block", Graded]]


class BlockTooLarge(Exception):
    """The declared resonances connect infinitely many states, or too many to list."""


class Block:
    """States that the effective Hamiltonian may couple. Equal blocks are one object."""

    def __init__(self, states: Sequence[State], owner: States) -> None:
        self.states = states
        self.index = {state: k for k, state in enumerate(states)}
        self.label = owner.label(states[0])
        self.energies = list(map(owner.energy, states))
        self._space = owner.space
        self.levels = dict(zip(self.energies, states, strict=True))
        self.is_degenerate = len(self.levels) == 1

    @property
    def norms(self) -> list[int]:
        return list(map(self._space.squared_norm, self.states))


def resonant_shifts(system: System, degree: int, effective: Series) -> set[State]:
    """The changes of quanta between states of one block that a term of this degree can make.

    Left out are those that no product of the terms of H makes, and that the result does not make
    either. So a parity that H conserves halves the blocks.
    """
    space, levels = system.space, defaultdict(list)
    for state in space.states_up_to(degree):
        levels[system.partition.label(state)].append((state, space.excitation(state)))
    shifts = {
        tuple(map(sub, first, second))
        for states in levels.values()
        for (first, m), (second, n) in combinations(states, 2)
        if m + n <= degree
    }
    terms = {term.factors for h in (*system.hamiltonian, *effective) for term in h.coefficients}
    made = lattice.hermite(list({tuple(map(sub, *space.powers(Term(0, x)))) for x in terms}))
    return {shift for shift in shifts if lattice.hermite([*made, shift]) == made}


class States:
    def __init__(
        self, system: System, sampled: System, shifts: Collection[State], numbers: Numbers
    ) -> None:
        """A block is all that the resonant `shifts` connect. `sampled` has the energies."""
        self.system, self.space, self.numbers = system, system.space, numbers
        self.label = cache(system.partition.label)
        self._unperturbed = self._acting(sampled.hamiltonian[0].coefficients.items())
        self._shifts = {*shifts, *(tuple(-n for n in shift) for shift in shifts)}
        self._blocks: dict[State, Block] = {}

    def energy(self, state: State) -> Scalar:
        return Scalar.sum(x * weight for _, weight, xs in self._unperturbed(state) for x in xs)

    def block(self, state: State) -> Block:
        if state not in self._blocks:
            block = Block(sorted(self._companions(state)), self)
            self._blocks.update(dict.fromkeys(block.states, block))
        return self._blocks[state]

    def couplings(self, operator: AnyOperator) -> Couplings:
        """A function that gives the operator's matrices out of a block, or else into it."""
        if not operator:
            return lambda block, incoming: {}
        terms = [
            (term, self.numbers.graded(value)) for term, value in operator.coefficients.items()
        ]
        outward = self._acting(terms)
        # The states from which a term leads here are those to which its mirror image leads.
        mirrored = ((Term(0, tuple((k, e[::-1]) for k, e in t.factors)), (t, x)) for t, x in terms)
        inward = self._acting(mirrored)

        def partners(state: State, incoming: bool) -> Iterator[tuple[State, Graded, int]]:
            if not incoming:
                yield from ((target, x, w) for target, w, xs in outward(state) for x in xs)
            for source, _, pairs in inward(state) if incoming else ():
                yield from ((source, x, self.space.apply(t.factors, source)[1]) for t, x in pairs)

        @cache
        def matrices(block: Block, incoming: bool) -> dict[Block, Graded]:
            entries = defaultdict(list)
            for own, state in enumerate(block.states):
                for partner, number, weight in partners(state, incoming):
                    other = self.block(partner)
                    place = (own, other.index[partner])[:: 1 if incoming else -1]
                    entries[other].append((place[0], place[1], number, weight))
            found = {}
            for other, listed in entries.items():
                target, source = (block, other) if incoming else (other, block)
                found[other] = self.numbers.matrix(len(target.states), len(source.states), listed)
            return found

        return matrices

    def inside(self, series: Series) -> Callable[[Block], list[Graded]]:
        """A function that gives each order's matrix on a block. A term that stands in many orders
        is applied just once, with a row of all its coefficients."""
        numbers, length = self.numbers, len(series)
        found: dict[Factors, list[tuple[int, int, Graded, int]]] = defaultdict(list)
        for n, operator in enumerate(series):
            for term, value in operator.coefficients.items():
                found[term.factors].append((0, n, numbers.graded(value), 1))
        rows = ((Term(0, key), numbers.matrix(1, length, x)) for key, x in found.items())
        acting = self._acting(rows)

        def matrices(block: Block) -> list[Graded]:
            size = len(block.states)
            sums: dict[tuple[int, int], list[tuple[Graded, Graded]]] = defaultdict(list)
            for column, state in enumerate(block.states):
                for target, weight, payloads in acting(state):
                    if target in block.index:
                        factor = Graded([(ONE, numbers.of(weight))])
                        sums[block.index[target], column] += [(x, factor) for x in payloads]
            orders: list[dict[Root, Any]] = [
                defaultdict(lambda: numbers.zeros(size, size)) for _ in series
            ]
            for place, summands in sums.items():
                for key, row in Graded.dot(summands).parts.items():
                    for parts, number in zip(orders, row.entries(), strict=True):
                        parts[key][place] = number
            return [Graded(parts.items()) for parts in orders]

        return matrices

    def _acting(self, terms: Iterable[tuple[Term, Any]]) -> Callable[[State], Iterable[Any]]:
        """As `TermIndex.on`, which would count through all the quanta of a far state."""
        terms = list(terms)
        index = TermIndex(self.space, terms)

        def on(state: State) -> Iterable[Any]:
            if state[0] < FAR_QUANTA.start // 2:
                return index.on(state)
            return ((*self.space.apply(term.factors, state), [x]) for term, x in terms)

        return on

    def _companions(self, state: State) -> set[State]:
        found, waiting, label = {state}, [state], self.label(state)
        for current in waiting:
            for other in {tuple(map(add, current, shift)) for shift in self._shifts} - found:
                if min(other) >= 0 and self.space.holds(other) and self.label(other) == label:
                    found.add(other)
                    waiting.append(other)
            if len(found) > LARGEST_BLOCK:
                raise BlockTooLarge
        return found
