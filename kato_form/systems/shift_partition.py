"""Blocks that follow from resonances: P keeps a term if its shift of quanta is resonant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from math import inf
from operator import le

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Scalar, Series
from kato_form.scalars import lattice
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import hidden_relation
from kato_form.systems.partition import Partition, spelled
from kato_form.systems.state_search import StateSearch

MAX_BLOCK = 2000
_HIGH_FREQUENCY = "H0 is the drive alone, so this is the high-frequency expansion."


class ShiftPartition(Partition):
    joined_by = "near resonances"

    @cached_property
    def charges(self) -> Sequence[Vector]:
        """The integer rows c with c·s = 0 for every shift s that P keeps."""
        if self.resonances:
            return lattice.integer_kernel(self.kept_shifts(self.degree_bound()), self.space.slots)
        return lattice.integer_kernel(lattice.exact_resonances(self.frequencies), self.space.slots)

    @cached_property
    def congruences(self) -> list[tuple[Vector, int]]:
        """Pairs (c, m) for which m divides c·s for every shift s that P keeps."""
        if not self.resonances:
            return []
        return lattice.congruences(self.kept_shifts(self.degree_bound()), self.space.slots)

    def kept_shifts(self, length: int) -> tuple[Vector, ...]:
        """Shifts that span what P keeps, among terms of degree up to `length`.

        Rational frequencies always have exact resonances, mostly of enormous length. Those are left
        out: together with one declared resonance they would span every shift.
        """
        limits = self.limits if self.resonances else ()
        return (*self.resonances, *lattice.short_resonances(self.frequencies, length, limits))

    @cached_property
    def limits(self) -> list[float]:
        """The most by which a term of the run can shift each slot: 1 for a qubit, for one."""
        space, order = self.space, self.hamiltonian.order
        limits = [(mode.size or inf) - 1 for mode in space for _ in range(mode.slots)]
        for slot in (space.first_slots[k] for k in space.drives):
            terms = ((n, x) for n, h in enumerate(self.hamiltonian) if n for x in h.coefficients)
            limits[slot] = max(
                (abs(space.shift(x)[slot]) * order // n for n, x in terms), default=0
            )
        return limits

    def label(self, state: State) -> Vector:
        return self.shift_label(self.space.occupation(state))

    def shift_label(self, shift: Vector) -> Vector:
        """All zero for a shift that P keeps."""
        return (
            *(lattice.dot(row, shift) for row in self.charges),
            *(lattice.dot(row, shift) % modulus for row, modulus in self.congruences),
        )

    def keeps(self, term: Term) -> bool:
        code_of, kept = self._codes
        if code_of(term) not in kept:
            return False
        return term.is_diagonal or not any(self.shift_label(self.space.shift(term)))

    @cached_property
    def _codes(self) -> tuple[Callable[[Term], int], set[int]]:
        """A quick first test: all charges in one integer, and the values of it that P may keep."""
        slots = range(self.space.slots)
        weights = [sum(row[j] << 12 * k for k, row in enumerate(self.charges)) for j in slots]
        return self.space.weigher(weights), {0, *(lattice.dot(weights, x) for x in self.mask)}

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
                f"resonance ({self.written(relation)}), but are not written so that it shows. "
                "Simplify them, or write one as a multiple of another"
            )
        notes = [self._checked(shift, unit) for shift in self.resonances]
        places = zip(self.space.names, self.space, self.space.first_slots, strict=True)
        if idle := [x for x, mode, k in places if not any(self.frequencies[k : k + mode.slots])]:
            note = f"H0 gives no energy to {', '.join(idle)}, whose terms are all kept."
            is_fast = len(idle) + len(self.space.drives) == len(self.space)
            notes.append(_HIGH_FREQUENCY if is_fast else note)
        if not any(self.frequencies):
            raise InputError("H0 gives every state one energy, so there is nothing to expand about")
        if self.resonances and not self.charges:
            raise InputError(
                "these resonances, with any exact ones, keep every term, so nothing would be "
                "simplified: declare fewer, and check their signs and order"
            )
        return notes

    def _checked(self, shift: Vector, unit: str) -> str:
        gap = self.detuning(shift)
        size = str(gap) if gap.parameters else f"{float(gap):.6g} {unit}".strip()
        return (
            f"The resonance {self.written(shift)} is kept in the effective Hamiltonian. "
            f"Its detuning is {size}."
        )

    def sides(self, shift: Vector) -> tuple[str, str]:
        """The two energies that the shift exchanges, as --resonance takes them."""
        names = [x for k, mode in enumerate(self.space) for x in mode.slot_names or [f"w{k + 1}"]]

        def side(sign: int) -> str:
            counts = ((x, n * sign) for x, n in zip(names, shift, strict=True) if n * sign > 0)
            return " + ".join(f"{n}*" * (n > 1) + name for name, n in counts) or "0"

        return side(1), side(-1)

    def written(self, shift: Vector) -> str:
        equation = "=".join(self.sides(shift)).replace(" ", "")
        return equation if self.space[0].name else spelled(shift)

    def check_values(self, other: Partition, degree: int) -> None:
        if other.frequencies == self.frequencies:
            return
        exact = lattice.exact_resonances(other.frequencies)
        if not self.mask and not any(map(any, map(self.shift_label, exact))):
            return
        shifts = lattice.resonances_up_to(other.frequencies, degree)
        shifts = [shift for shift in shifts if all(map(le, map(abs, shift), self.limits))]
        if self.resonances:
            # Joined to a declared resonance, even a longer one would change what a run keeps.
            shifts += lattice.short_resonances(other.frequencies, self.degree_bound(), self.limits)
        for shift in sorted(shifts, key=lambda shift: sum(map(abs, shift))):
            if any(self.shift_label(shift)):
                raise InputError(
                    f"the frequencies get the resonance {self.written(shift)}, which the result "
                    "did not keep. Run again with these values"
                )

    def seen_in(self, series: Series, *, is_declared: bool) -> ShiftPartition:
        """Read off the terms that are there, and not off the frequencies: decimal frequencies
        have exact resonances far too long for any order to reach."""
        present = {self.space.shift(term) for operator in series for term in operator.coefficients}
        spanning = lattice.hermite(sorted({*present, *self.resonances}))
        seen = replace(self)
        seen.charges = lattice.hermite(lattice.integer_kernel(spanning, self.space.slots))
        seen.congruences = []
        return seen

    def members(self, label: Vector) -> list[State]:
        if len(label) != len(self.charges):
            return []
        found: list[State] = []
        for state in self._search.candidates(label):
            found += [state] if self.label(state) == label else []
            if len(found) > MAX_BLOCK:
                raise InputError(f"block {list(label)} has over {MAX_BLOCK} states: too many")
        return sorted(found, reverse=True)

    @cached_property
    def _search(self) -> StateSearch:
        return StateSearch(self.space, self.charges)

    @cached_property
    def _quantum(self) -> float:
        places = zip(self.space, self.space.first_slots, strict=True)
        levels = ([Scalar(0), *self.frequencies[k : k + mode.slots]] for mode, k in places)
        gaps = (a - b for own in levels for a, b in combinations(own, 2))
        return min((abs(float(gap)) for gap in gaps if gap), default=inf)

    def spacing(self, states: Sequence[State]) -> float:
        return self.least_gap(states) if self.space.drives else self._quantum

    def describe(self) -> tuple[str, str]:
        size = len(self.space) - len(self.space.drives)
        example = ",".join("1" + "0" * (size - 1))
        return (
            f"{size} mode{'s' * (size > 1)}{', driven' * bool(self.space.drives)}",
            f"give the quanta in each of the {size} mode(s), such as {example}, or by name, "
            f"such as {self.space.names[0]}=1",
        )
