"""Two blocks: a chosen subspace, and all other states.

Under a drive, the subspace is repeated for each number of the drive's quanta. Each copy is a block,
so that the result is static. Resonances decide which states make one copy.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from operator import sub

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Series
from kato_form.scalars import lattice
from kato_form.scalars.lattice import Vector
from kato_form.systems.energy_partition import refuse_hidden_relation
from kato_form.systems.partition import Partition
from kato_form.systems.rotation import Rates, rates_for
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.subspace import Subspace
from kato_form.systems.walks import by_key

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
        if self.subspace.holds(outside):
            return self.whole.cure(inside, outside).removesuffix(", or with --subspace")
        return "Widen the subspace so that it holds both"

    def label(self, state: State) -> Vector:
        return self._label(state, self._frame[1])

    def _label(self, state: State, charges: Sequence[Vector]) -> Vector:
        if not self.subspace.holds(state):
            return (1,)
        return (*INSIDE, *(lattice.dot(row, self.space.occupation(state)) for row in charges))

    @cached_property
    def _frame(self) -> tuple[Rates, Sequence[Vector]]:
        """The frame, and the numbers that terms conserve if they are static in it."""
        space, shifts = self.space, list(self.resonances)
        while space.drives:
            rates, waves = rates_for(space, shifts), {space.first_slots[k] for k in space.drives}
            slots = range(space.slots)
            still = [[int(j == k) for j in slots] for k in slots if k not in {*rates, *waves}]
            charges = lattice.integer_kernel([*shifts, *still], space.slots)
            if not (exact := self._exact_resonance(charges)):
                return rates, charges
            shifts.append(exact)
        return {}, ()

    def _exact_resonance(self, charges: Sequence[Vector]) -> Vector | None:
        """A shift between two coupled states of the subspace that these charges wrongly part."""
        energy, label = self.general_energies.key, partial(self._label, charges=charges)
        for level in by_key(self.origins(), lambda state: (label(state), energy(state))):
            pair = self.moves.split_level(level, self.hamiltonian.order, label, energy)
            if pair and self.subspace.holds(pair[1]):
                return tuple(map(sub, *map(self.space.occupation, reversed(pair))))
        return None

    def rates(self, effective: Series) -> Rates:
        inside, rates = self.subspace.space, self._frame[0]

        def turns(slot: int | None) -> list[Fraction]:
            state = inside.state_of([int(j == slot) for j in range(inside.slots)]) or ()
            quanta = self.space.occupation(self.subspace.original(state))
            columns = zip(
                *([x * quanta[j] for x in rate] for j, rate in rates.items()), strict=True
            )
            return [sum(column, Fraction(0)) for column in columns]

        return {j: tuple(map(sub, turns(j), turns(None))) for j in range(inside.slots) if rates}

    def members(self, label: Vector) -> list[State]:
        return self.origins() if label == INSIDE and not self.free else []

    def keeps(self, term: Term) -> bool:
        """A result's terms act on the subspace alone."""
        return True

    @property
    def is_detuned(self) -> bool:
        return True

    def checked(self, unit: str) -> list[str]:
        if (self.resonances and not self.space.drives) or self.blocks is not None:
            raise InputError(
                "a subspace keeps everything inside it and eliminates the rest, so it takes no "
                "resonances or blocks: leave them out"
            )
        refuse_hidden_relation(self.general_energies.units)
        return []

    def written(self, shift: Vector) -> str:
        return self.whole.written(shift)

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
        return sorted(map(self.subspace.original, self.reduced.members(label)), reverse=True)
