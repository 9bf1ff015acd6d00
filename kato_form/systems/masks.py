"""Masks: P keeps the listed couplings too, but not the couplings that they add up to.

`label` still tells the blocks that there would be without the mask.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from operator import add

from kato_form.modes.space import State, Term
from kato_form.operators import Scalar, Series
from kato_form.scalars.lattice import Vector
from kato_form.systems.partition import Partition
from kato_form.systems.row_partition import RowPartition
from kato_form.systems.shift_partition import MAX_BLOCK, ShiftPartition
from kato_form.systems.state_search import EndlessBlockError


@dataclass
class MaskedShifts(ShiftPartition):
    """`listed` holds one of each two opposite shifts."""

    listed: tuple[Vector, ...]

    @cached_property
    def mask(self) -> frozenset[Vector]:
        return frozenset([*self.listed, *(tuple(-n for n in shift) for shift in self.listed)])

    @cached_property
    def unmasked(self) -> ShiftPartition:
        return ShiftPartition(self.hamiltonian, self.resonances, self.blocks, self.degree_bound)

    def label(self, state: State) -> Vector:
        return self.unmasked.label(state)

    def shift_label(self, shift: Vector) -> Vector:
        return () if shift in self.mask else self.unmasked.shift_label(shift)

    @property
    def is_detuned(self) -> bool:
        return True

    def written(self, shift: Vector) -> str:
        """By names, since a molecule's shift is mostly zeros."""
        return "=".join(self.sides(shift)).replace(" ", "")

    def seen_in(self, series: Series, *, is_declared: bool) -> ShiftPartition:
        terms = (term for operator in series for term in operator.coefficients)
        present = {self.space.shift(term) for term in terms if not term.is_diagonal}
        return _Polyads(self.hamiltonian, (), None, self.degree_bound, tuple(present))


@dataclass
class _Polyads(ShiftPartition):
    """A block is all the states that the `steps` connect, and its label is the first of them.

    Many kept shifts may leave no number conserved, while the low blocks are still small.
    """

    steps: tuple[Vector, ...]

    @cached_property
    def _blocks(self) -> dict[State, list[State]]:
        return {}

    def label(self, state: State) -> Vector:
        if state not in self._blocks:
            block = sorted(self._connected(state), reverse=True)
            self._blocks.update(dict.fromkeys(block, block))
        return self._blocks[state][0]

    def members(self, label: Vector) -> list[State]:
        return self._blocks[label] if self.space.holds(label) and self.label(label) == label else []

    def _connected(self, start: State) -> set[State]:
        found, waiting = {start}, [start]
        for state in waiting:
            occupation = self.space.occupation(state)
            for moved in (tuple(map(add, occupation, step)) for step in self.steps):
                if min(moved) >= 0 and (new := self.space.state_of(moved)) and new not in found:
                    found.add(new)
                    waiting.append(new)
            if len(found) > MAX_BLOCK:
                raise EndlessBlockError(
                    f"the kept couplings, one after another, join {self.named(start)} to over "
                    f"{MAX_BLOCK} states, and perhaps to infinitely many"
                )
        return found


@dataclass
class MaskedRows(RowPartition):
    """`listed` holds pairs of rows, each in one of its two orders."""

    listed: tuple[Vector, ...]

    @cached_property
    def mask(self) -> frozenset[Vector]:
        return frozenset([*self.listed, *(pair[::-1] for pair in self.listed)])

    def keeps(self, term: Term) -> bool:
        return term.factors[0][1] in self.mask or super().keeps(term)

    @property
    def is_detuned(self) -> bool:
        return True

    def _split_level(self, energies: Sequence[Scalar]) -> tuple[int, int] | None:
        pairs = combinations(range(len(energies)), 2)
        equal = ((j, k) for j, k in pairs if energies[j] == energies[k])
        return next((pair for pair in equal if not self.keeps(Term(0, ((0, pair),)))), None)

    def seen_in(self, series: Series, *, is_declared: bool) -> Partition:
        super().seen_in(series, is_declared=is_declared)
        return self.joining(self.listed)
