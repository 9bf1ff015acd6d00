"""Unperturbed states, sorted into blocks, and the matrices of operators between blocks.

An oscillator's states are a†^n |0⟩, not normalized, so that no square root enters.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from math import factorial, perm, prod
from operator import add, mul, sub
from typing import Any

from kato_form.operators import AnyOperator, Scalar
from kato_form.results.reach import State
from kato_form.systems.system import System
from kato_form.verification.numbers import Graded, matrix

LARGEST_BLOCK = 2000
# For a state: the states coupled to it, each with a coefficient and an integer weight.
Action = Callable[[Any, bool], Iterable[tuple[Any, Graded, int]]]
Couplings = Callable[["Block", bool], dict["Block", Graded]]


class BlockTooLarge(Exception):
    """The declared resonances connect infinitely many states, or too many to list."""


class Block:
    """States that the effective Hamiltonian may couple. Equal blocks are one object."""

    def __init__(self, states: Sequence[Any], space: Space) -> None:
        self.states = states
        self.index = {state: k for k, state in enumerate(states)}
        self.label = space.label(states[0])
        self.energies = [space.energy(state) for state in states]
        self.norms = [space.norm(state) for state in states]
        self.levels = dict(zip(self.energies, states, strict=True))
        self.is_degenerate = len(self.levels) == 1


class Space(ABC):
    def __init__(self, system: System, unperturbed: System) -> None:
        """`system` says which states belong together, and `unperturbed` has their energies."""
        self.system, self.unperturbed = system, unperturbed
        self._blocks: dict[Any, Block] = {}

    @abstractmethod
    def label(self, state: Any) -> Hashable: ...

    @abstractmethod
    def energy(self, state: Any) -> Scalar:
        """Up to a constant."""

    @abstractmethod
    def norm(self, state: Any) -> int:
        """The state's squared length."""

    @abstractmethod
    def describe(self, block: Block) -> str: ...

    @abstractmethod
    def _companions(self, state: Any) -> Iterable[Any]: ...

    @abstractmethod
    def _action(self, operator: AnyOperator) -> Action: ...

    def block(self, state: Any) -> Block:
        if state not in self._blocks:
            block = Block(sorted(self._companions(state)), self)
            self._blocks.update(dict.fromkeys(block.states, block))
        return self._blocks[state]

    def couplings(self, operator: AnyOperator) -> Couplings:
        """A function that gives the operator's matrices out of a block, or else into it."""
        action = self._action(operator)

        @cache
        def matrices(block: Block, incoming: bool) -> dict[Block, Graded]:
            entries = defaultdict(list)
            for own, state in enumerate(block.states):
                for partner, number, weight in action(state, incoming):
                    other = self.block(partner)
                    place = (own, other.index[partner])[:: 1 if incoming else -1]
                    entries[other].append((place[0], place[1], number, weight))
            found = {}
            for other, listed in entries.items():
                target, source = (block, other) if incoming else (other, block)
                found[other] = matrix(len(target.states), len(source.states), listed)
            return found

        return matrices


class MatrixSpace(Space):
    def label(self, state: int) -> Hashable:
        return self.system.block_labels[state]

    def energy(self, state: int) -> Scalar:
        return self.unperturbed.energies[state]

    def norm(self, state: int) -> int:
        return 1

    def describe(self, block: Block) -> str:
        return f"the block of row {block.states[0]}"

    def _companions(self, state: int) -> Iterable[int]:
        return (k for k in range(self.system.size) if self.label(k) == self.label(state))

    def _action(self, operator: AnyOperator) -> Action:
        found = defaultdict(list)
        for (row, column), value in operator.terms.items():
            found[column, False].append((row, Graded.of(value), 1))
            found[row, True].append((column, Graded.of(value), 1))
        return lambda state, incoming: found[state, incoming]


class FockSpace(Space):
    def __init__(self, system: System, unperturbed: System, shifts: Sequence[State]) -> None:
        """A block is all that the resonant `shifts` connect."""
        super().__init__(system, unperturbed)
        self._label = system.label
        self._shifts = [*shifts, *(tuple(-n for n in shift) for shift in shifts)]

    def label(self, state: State) -> Hashable:
        return self._label(state)

    def energy(self, state: State) -> Scalar:
        return Scalar.sum(map(mul, self.unperturbed.frequencies, state))

    def norm(self, state: State) -> int:
        return prod(map(factorial, state))

    def describe(self, block: Block) -> str:
        return f"the block of the state |{','.join(map(str, block.states[-1]))}⟩"

    def _companions(self, state: State) -> Iterable[State]:
        found, waiting = {state}, [state]
        for current in waiting:
            for shift in self._shifts:
                if min(other := tuple(map(add, current, shift))) >= 0 and other not in found:
                    found.add(other)
                    waiting.append(other)
            if len(found) > LARGEST_BLOCK:
                raise BlockTooLarge
        return found

    def _action(self, operator: AnyOperator) -> Action:
        # Terms are grouped by the quanta that they need, so that most are skipped at once.
        needing: list[dict[State, list[tuple[State, Graded]]]] = [{}, {}]
        for (_, create, annihilate), value in operator.terms.items():
            needing[False].setdefault(annihilate, []).append((create, Graded.of(value)))
            needing[True].setdefault(create, []).append((annihilate, Graded.of(value)))

        def action(state: State, incoming: bool) -> Iterator[tuple[State, Graded, int]]:
            for removed, terms in needing[incoming].items():
                if min(rest := tuple(map(sub, state, removed))) >= 0:
                    ways = prod(map(perm, state, removed))
                    for added, number in terms:
                        other = tuple(map(add, rest, added))
                        yield other, number, prod(map(perm, other, added)) if incoming else ways

        return action
