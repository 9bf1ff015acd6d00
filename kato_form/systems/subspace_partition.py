"""Two blocks: a chosen subspace, and all other states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Series
from kato_form.scalars.lattice import Vector
from kato_form.systems.energy_partition import refuse_hidden_relation
from kato_form.systems.partition import Partition
from kato_form.systems.subspace import Subspace

INSIDE = (0,)


@dataclass
class SubspacePartition(Partition):
    """`whole` is what the blocks would be without the subspace."""

    joined_by = "conditions"
    has_constant_gaps = False
    cure = "Widen the subspace so that it holds both"

    subspace: Subspace
    whole: Partition

    @cached_property
    def free(self) -> list[int]:
        return [k for k in self.whole.free if k not in self.subspace.bound]

    def origins(self) -> list[State]:
        self._check_count(self.subspace.space)
        return self.subspace.states()

    def label(self, state: State) -> Vector:
        return INSIDE if self.subspace.holds(state) else (1,)

    def members(self, label: Vector) -> list[State]:
        return self.origins() if label == INSIDE and not self.free else []

    def keeps(self, term: Term) -> bool:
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
        return self

    def spacing(self, states: Sequence[State]) -> float:
        return inf

    def describe(self) -> tuple[str, str]:
        return self.whole.describe()
