"""Blocks that follow from resonances: P keeps a term if its shift of quanta is resonant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from operator import mul

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Scalar, Series
from kato_form.scalars import lattice
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import hidden_relation
from kato_form.systems.partition import Partition, spelled

MAX_BLOCK = 2000


class ShiftPartition(Partition):
    joined_by = "near resonances"

    @cached_property
    def charges(self) -> Sequence[Vector]:
        """The integer rows c with c·s = 0 for every shift s that P keeps."""
        if self.resonances:
            return lattice.integer_kernel(self.kept_shifts(self.degree_bound()), len(self.space))
        return lattice.integer_kernel(lattice.exact_resonances(self.frequencies), len(self.space))

    @cached_property
    def congruences(self) -> list[tuple[Vector, int]]:
        """Pairs (c, m) for which m divides c·s for every shift s that P keeps."""
        if not self.resonances:
            return []
        return lattice.congruences(self.kept_shifts(self.degree_bound()), len(self.space))

    def kept_shifts(self, length: int) -> tuple[Vector, ...]:
        """Shifts that span what P keeps, among terms of degree up to `length`.

        Rational frequencies always have exact resonances, mostly of enormous length. Those are left
        out: together with one declared resonance they would span every shift.
        """
        return (*self.resonances, *lattice.short_resonances(self.frequencies, length))

    def label(self, state: State) -> Vector:
        """It is linear, and so all zero for a shift that P keeps."""
        return (
            *(_dot(row, state) for row in self.charges),
            *(_dot(row, state) % modulus for row, modulus in self.congruences),
        )

    def keeps(self, term: Term) -> bool:
        return not any(self.label(self.space.shift(term)))

    def detuning(self, shift: Vector) -> Scalar:
        return Scalar.sum(w * n for w, n in zip(self.frequencies, shift, strict=True) if n)

    @property
    def is_detuned(self) -> bool:
        return any(map(self.detuning, self.resonances))

    def checked(self, unit: str) -> list[str]:
        if self.blocks is not None:
            raise InputError("blocks are for matrices: for oscillators, give --resonance")
        if relation := hidden_relation(self.frequencies):
            pairs = zip(self.frequencies, relation, strict=True)
            raise InputError(
                f"the frequencies {' and '.join(str(w) for w, n in pairs if n)} are in exact "
                f"resonance ({spelled(relation)}), but are not written so that it shows. Simplify "
                "them, or write one as a multiple of another"
            )
        notes = [self._checked(shift, unit) for shift in self.resonances]
        if self.resonances and not self.charges:
            raise InputError(
                "these resonances, with any exact ones, keep every term, so nothing would be "
                "simplified: declare fewer, and check their signs and order"
            )
        return notes

    def _checked(self, shift: Vector, unit: str) -> str:
        if len(shift) != len(self.frequencies):
            raise InputError(
                f"the resonance {spelled(shift)} needs one number for each mode, and the "
                f"system has {len(self.frequencies)}"
            )
        if not min(shift) < 0 < max(shift):
            raise InputError(
                f"{spelled(shift)} is no resonance: it needs numbers of both signs, as in 1,-2 "
                "for w1 close to 2*w2"
            )
        gap = self.detuning(shift)
        size = str(gap) if gap.parameters else f"{float(gap):.6g} {unit}".strip()
        return (
            f"The resonance {spelled(shift)} is kept in the effective Hamiltonian. "
            f"Its detuning is {size}."
        )

    def check_values(self, other: Partition, degree: int) -> None:
        if other.frequencies == self.frequencies:
            return
        other.check_frequencies()
        shifts = lattice.resonances_up_to(other.frequencies, degree)
        if self.resonances:
            # Joined to a declared resonance, even a longer one would change what a run keeps.
            shifts += lattice.short_resonances(other.frequencies, self.degree_bound())
        for shift in sorted(shifts, key=lambda shift: sum(map(abs, shift))):
            if any(self.label(shift)):
                raise InputError(
                    f"the frequencies get the resonance {spelled(shift)}, which the result did "
                    "not keep. Run again with these values"
                )

    def seen_in(self, series: Series, *, is_declared: bool) -> Partition:
        """Read off the terms that are there, and not off the frequencies: decimal frequencies
        have exact resonances far too long for any order to reach."""
        present = {self.space.shift(term) for operator in series for term in operator.coefficients}
        spanning = lattice.hermite(sorted({*present, *self.resonances}))
        seen = replace(self)
        seen.charges = lattice.hermite(lattice.integer_kernel(spanning, len(self.space)))
        seen.congruences = []
        return seen

    def members(self, label: Vector) -> list[State]:
        if len(label) != len(self.charges):
            return []
        # A mode that no term shifts has its quanta as a conserved number of their own.
        fixed = {
            charge.index(1): number
            for charge, number in zip(self.charges, label, strict=True)
            if sum(map(abs, charge)) == 1
        }
        costs = [_dot(self._weights, column) for column in zip(*self.charges, strict=True)]

        def fillings(mode: int, budget: int) -> Iterator[State]:
            if mode == len(costs):
                yield from [()] if budget == 0 else []
                return
            most = budget // costs[mode]
            choices = [most] if mode == len(costs) - 1 else range(most, -1, -1)
            for quanta in [fixed[mode]] if mode in fixed else choices:
                if 0 <= quanta <= most:
                    rests = fillings(mode + 1, budget - quanta * costs[mode])
                    yield from ((quanta, *rest) for rest in rests)

        found: list[State] = []
        for state in fillings(0, _dot(self._weights, label)):
            found += [state] if self.label(state) == label else []
            if len(found) > MAX_BLOCK:
                raise InputError(f"block {list(label)} has over {MAX_BLOCK} states: too many")
        return found

    @cached_property
    def _weights(self) -> list[int]:
        """Multiples of the charges that add up to a positive cost for a quantum of any mode."""
        if self.charges and all(sum(column) > 0 for column in zip(*self.charges, strict=True)):
            return [1] * len(self.charges)
        if self.charges:
            from scipy.optimize import linprog

            columns = [[-n for n in column] for column in zip(*self.charges, strict=True)]
            cost = [sum(charge) for charge in self.charges]
            found = linprog(cost, A_ub=columns, b_ub=[-1] * len(columns), bounds=(None, None))
            if found.success:
                weights = [Fraction(x).limit_denominator(10_000) for x in found.x]
                return [int(w * lcm(*(w.denominator for w in weights))) for w in weights]
        raise InputError(
            "the blocks of this result are infinite: its resonances, taken together, add quanta "
            "without taking any away. Run again with fewer --resonance options, or diagonalize "
            "result.hamiltonian.at(alpha).to_matrix(levels) in a truncated basis"
        )

    @cached_property
    def _quantum(self) -> float:
        self.check_frequencies()
        return min(map(float, self.frequencies))

    def spacing(self, states: Sequence[State]) -> float:
        return self._quantum

    def describe(self) -> tuple[str, str]:
        size = len(self.space)
        example = ",".join("1" + "0" * (size - 1))
        return (
            f"{size} mode{'s' * (size > 1)}",
            f"give the quanta in each of the {size} mode(s), such as {example}",
        )


def _dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(map(mul, left, right))
