"""Two blocks: a chosen subspace, and all other states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Series
from kato_form.scalars.lattice import Vector
from kato_form.systems.energy_partition import refuse_hidden_relation
from kato_form.systems.partition import Partition
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.state_search import StateSearch
from kato_form.systems.subspace import Subspace

INSIDE = (0,)


@dataclass
class SubspacePartition(Partition):
    """`whole` is what the blocks would be without the subspace."""

    joined_by = "conditions"
    has_constant_gaps = False

    subspace: Subspace
    whole: Partition

    @cached_property
    def free(self) -> list[int]:
        return [k for k in self.whole.free if k not in self.subspace.bound]

    def origins(self) -> list[State]:
        self._check_count(self.subspace.space)
        return self.subspace.states()

    def cure(self, inside: State, outside: State) -> str:
        return "Widen the subspace so that it holds both"

    def label(self, state: State) -> Vector:
        return INSIDE if self.subspace.holds(state) else (1,)

    def members(self, label: Vector) -> list[State]:
        return self.origins() if label == INSIDE and not self.free else []

    def keeps(self, term: Term) -> bool:
        """A result's terms act on the subspace alone."""
        return True

    @property
    def is_detuned(self) -> bool:
        return True

    def checked(self, unit: str) -> list[str]:
        if self.resonances or self.blocks is not None:
            raise InputError(
                "a subspace keeps everything inside it and eliminates the rest, so it takes no "
                "resonances or blocks: leave them out"
            )
        refuse_hidden_relation(self.general_energies.units)
        return []

    def check_values(self, other: Partition, degree: int) -> None:
        self.refuse_split_levels(other)

    def seen_in(self, series: Series, *, is_declared: bool) -> Partition:
        if self.subspace.space[0].blocks_by == "rows":
            return self
        reduced = ShiftPartition(series, (), None, self.degree_bound)
        declared = self.hamiltonian, (), None, self.degree_bound, self.subspace, self.whole
        return _InsidePartition(*declared, reduced.seen_in(series, is_declared=is_declared))

    def spacing(self, states: Sequence[State]) -> float:
        return self.least_gap(states)

    def describe(self) -> tuple[str, str]:
        return self.whole.describe()


@dataclass
class _InsidePartition(SubspacePartition):
    """The states inside, by the numbers that a result conserves on the `reduced` modes."""

    reduced: ShiftPartition

    def label(self, state: State) -> Vector:
        return self.reduced.label(self.subspace.reduced(state))

    def members(self, label: Vector) -> list[State]:
        self._refuse_infinite_blocks()
        return sorted(map(self.subspace.original, self.reduced.members(label)), reverse=True)

    def _refuse_infinite_blocks(self) -> None:
        try:
            StateSearch(self.reduced.space, self.reduced.charges)
        except InputError:
            names = [self.space.names[k] for k in self.free]
            raise InputError(
                f"the blocks of this result are infinite: a subspace keeps every term inside it, "
                f"and some add quanta to {' or '.join(names)} without end. For levels, run again "
                "without --subspace, or with a limit on those quanta too; or diagonalize "
                "result.hamiltonian.at(alpha).to_matrix(levels) in a truncated basis"
            ) from None
