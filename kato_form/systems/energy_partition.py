"""Blocks where a term's gap depends on the state: under Kerr terms, ZZ or Hubbard's U."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Scalar, Series
from kato_form.scalars import lattice
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import hidden_relation
from kato_form.systems.partition import Partition
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.walks import Moves


class EnergyPartition(ShiftPartition):
    """Two states share a block if their energies stay equal when any quanta of bosons are added to
    both. If they are equal by accident, that is a pole of the result.

    Declared resonances make blocks by shifts instead, along with the exact resonances between
    modes whose gaps are constant. `frequencies` are those of the first quantum.
    """

    has_constant_gaps = False

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {}

    def label(self, state: State) -> Vector:
        if self.resonances:
            return super().label(state)
        return (self._numbers.setdefault(self.general_energies.key(state), len(self._numbers)),)

    def keeps(self, term: Term) -> bool:
        """On some state. On others, the terms that differ from it in finite modes may cancel it."""
        if self.resonances:
            return super().keeps(term)
        if term.is_diagonal:
            return True
        moves = Moves([(1, self.unperturbed.like([(term, Scalar(1))]))], self.free)
        return any(self.label(x) == self.label(y) for x in self.origins() for y in moves.steps(x))

    def kept_shifts(self, length: int) -> tuple[Vector, ...]:
        space = self.space
        terms = (x for x in self.unperturbed.coefficients if not space.is_linear(x))
        coupled = {k for term in terms for k, _ in term.factors}
        places = (k for k in range(len(space)) if k not in coupled)
        slots = [space.first_slots[k] + j for k in places for j in range(space[k].slots)]
        own, limits = [self.frequencies[j] for j in slots], [self.limits[j] for j in slots]
        exact = lattice.short_resonances(own, length, limits) if slots else ()
        spread = (dict(zip(slots, shift, strict=True)) for shift in exact)
        return (*self.resonances, *(tuple(x.get(j, 0) for j in range(space.slots)) for x in spread))

    @property
    def is_detuned(self) -> bool:
        return bool(self.resonances)

    def checked(self, unit: str) -> list[str]:
        if self.blocks is not None:
            raise InputError("blocks are for matrices: for modes, give --resonance or --subspace")
        refuse_hidden_relation(self.general_energies.units)
        if self.resonances and not (self.charges or self.congruences):
            raise InputError("these resonances keep every term: declare fewer, or give --subspace")
        return [self._checked(shift, unit) for shift in self.resonances]

    def refuse_split_levels(self, other: Partition | None = None) -> None:
        if other or self.resonances:
            super().refuse_split_levels(other)

    def check_values(self, other: Partition, degree: int) -> None:
        self.refuse_split_levels(other)

    def seen_in(self, series: Series, *, is_declared: bool) -> ShiftPartition:
        plain = ShiftPartition(self.hamiltonian, self.resonances, None, self.degree_bound)
        return plain.seen_in(series, is_declared=is_declared)

    def spacing(self, states: Sequence[State]) -> float:
        return self.least_gap(states)


def refuse_hidden_relation(units: Sequence[Scalar]) -> None:
    if relation := hidden_relation(units):
        names = " and ".join(str(x) for x, n in zip(units, relation, strict=True) if n)
        raise InputError(
            f"in H0, {names} are in a rational ratio, but are not written so that it shows. "
            "Simplify them, or write one as a multiple of another"
        )
