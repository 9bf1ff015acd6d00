"""Near resonances between oscillators."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from heapq import nsmallest
from itertools import combinations_with_replacement
from math import isnan, prod
from operator import add, mul
from typing import cast

from kato_form.modes.space import State, Term
from kato_form.operators import AnyOperator, Scalar
from kato_form.scalars.lattice import Vector
from kato_form.systems.denominators.hazard import CLOSE, Hazard, Search, number
from kato_form.systems.partition import spelled
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System

_MOST_SECOND_ORDER_CANDIDATES = 100
# Each state is compared with this many on either side of it in energy.
_NEIGHBOURS = 20


def _comparable(frequencies: Sequence[Scalar]) -> list[float]:
    """Floats, with nan for a frequency that is close to nothing: comparisons with nan are false."""
    first = next(filter(None, frequencies), Scalar(1))
    proportional = not any((w / first).parameters for w in frequencies)
    sizes = [number(w).real if proportional or not w.parameters else 0 for w in frequencies]
    return [size if 1e-100 < abs(size) < 1e100 else float("nan") for size in sizes]


class NearResonances(Search):
    """Matrix elements between the lowest states that a shift of quanta connects."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self.partition = cast(ShiftPartition, system.partition)
        self.amplitude, self.suspects = cache(system.space.amplitude), cache(self._suspects)
        self.frequencies = _comparable(system.frequencies)
        # Shifts as single integers: they add as shifts do, and are far quicker with many modes.
        self.places = [1 << 16 * k for k in range(len(self.frequencies))]
        self.waves = [system.space.first_slots[k] for k in system.space.drives]

    def hazards(self) -> Iterator[Hazard]:
        if sum(abs(w) > 0 for w in self.frequencies) > 1:
            self.by_code = [self._by_code(operator) for operator in self.system.hamiltonian]
            yield from self.direct()
            if self.system.hamiltonian.order >= 2:
                yield from self.second_order()

    def advice(self, subjects: Sequence[Vector]) -> dict[Vector, tuple[str, str]]:
        def options(shift: Vector) -> tuple[str, str]:
            left, right = self.partition.sides(shift)
            flag = "--keep" if self.system.keep else "--resonance"
            option = f'{flag} "{left}={right}"'.replace(" + ", "+")
            numbers = f", or {flag} {spelled(shift)}" * (
                not self.system.space[0].name and len(shift) <= 20
            )
            return f"{left} and {right}", option + numbers

        # Keeping 1,-2 keeps 2,-4 as well.
        factors = () if self.system.keep else range(2, len(self.system.hamiltonian) + 1)
        multiples = {tuple(k * n for n in shift) for shift in subjects for k in factors}
        return {shift: options(shift) for shift in subjects if shift not in multiples}

    def gap(self, shift: Vector) -> float:
        return sum(w * n for w, n in zip(self.frequencies, shift, strict=True) if n)

    def closeness(self, shift: Vector) -> float:
        """Its gap over the least frequency that takes part. A drive's counts only if it must."""
        moved = [j for j, n in enumerate(shift) if n]
        for slots in (moved, range(len(shift))):
            if own := [
                w for j in slots if j not in self.waves and (w := abs(self.frequencies[j])) > 0
            ]:
                return abs(self.gap(shift)) / min(own)
        return abs(self.gap(shift)) / min(abs(self.frequencies[j]) for j in moved)

    def is_suspect(self, shift: Vector) -> bool:
        leads_up = next((n > 0 for n in shift if n), False)
        return leads_up and self.closeness(shift) < CLOSE and any(self.partition.shift_label(shift))

    def _by_code(self, operator: AnyOperator) -> dict[int, list[tuple[Term, Scalar]]]:
        space, groups = operator.space, defaultdict(list)
        code_of = space.weigher(self.places)
        for term, value in operator.coefficients.items():
            # A function of time alone couples nothing.
            if term.factors and term.factors[0][0] not in space.drives:
                groups[code_of(term)].append((term, value))
        return groups

    def _suspects(self, order: int) -> list[tuple[Vector, int]]:
        """Each suspect shift of this order, with its code."""
        space = self.system.space
        largest = max(abs(w) for w in self.frequencies if not isnan(w))
        # No less than the frequency by which `closeness` divides.
        bounds = [
            abs(self.frequencies[j]) if mode.rule == "moyal" else largest
            for mode, j in zip(space, space.first_slots, strict=True)
        ]

        def least_of(term: Term) -> float:
            return min([bounds[k] for k, (m, n) in term.factors if m != n] or [0])

        gap_of = space.weigher(self.frequencies)
        terms = ((code, group[0][0]) for code, group in self.by_code[order].items())
        close = (
            (space.shift(x), code) for code, x in terms if abs(gap_of(x)) < CLOSE * least_of(x)
        )
        return [pair for pair in close if self.is_suspect(pair[0])]

    def element(self, order: int, code: int, state: State | None) -> complex:
        space = self.system.space
        if state is None:
            return 0
        return sum(
            number(value) * weight * space.sign(term.factors, state)
            for term, value in self.by_code[order].get(code, ())
            if (weight := prod(self.amplitude(k, e, state[k]) for k, e in term.factors))
        )

    def _source(self, term: Term) -> Vector:
        """The lowest state on which it acts."""
        space, state = self.system.space, [0] * len(self.system.space)
        for k, element in term.factors:
            acted_on = (n for n in range(element[1]) if space[k].act(element, n)[1])
            state[k] = next(acted_on, element[1])
        return space.occupation(tuple(state))

    def hazard(self, shift: Vector, coupling: complex, order: int) -> Hazard:
        gap = abs(number(self.partition.detuning(shift)))
        return Hazard(shift, gap, abs(coupling), order)

    def direct(self) -> Iterator[Hazard]:
        for order, groups in list(enumerate(self.by_code))[1:]:
            for shift, code in self.suspects(order):
                # q1^3*q2 moves one quantum too, but not out of the very lowest state.
                fewest = min((self._source(term) for term, _ in groups[code]), key=sum)
                if order != 2 or sum(fewest) + sum(map(add, fewest, shift)) > 4:
                    coupling = self.element(order, code, self.system.space.state_of(fewest))
                    yield self.hazard(shift, coupling, order)

    def second_order(self) -> Iterator[Hazard]:
        """H2 together with H1 taken twice, as in a Darling-Dennison resonance."""
        space, steps = self.system.space, self.by_code[1]
        suspects = {*dict(self.suspects(2)), *self.close_shifts()}
        # A slow drive, taken twice.
        twice = (tuple(2 * (j == k) for j in range(len(self.frequencies))) for k in self.waves)
        suspects.update(filter(self.is_suspect, twice))
        moving: dict[int, set[int]] = defaultdict(set)
        for code, ((term, _), *_) in steps.items():
            for k, _ in term.factors:
                moving[k].add(code)
        inverse = cache(lambda code: self.inverse(space.shift(steps[code][0][0])))
        for shift in nsmallest(_MOST_SECOND_ORDER_CANDIDATES, sorted(suspects), self.closeness):
            start = space.state_of([max(0, -n) for n in shift])
            code = sum(map(mul, self.places, shift))
            coupling = self.element(2, code, start)
            # One of the two steps must move the mode of the shift's first slot.
            own = moving[bisect(space.first_slots, next(j for j, n in enumerate(shift) if n)) - 1]
            firsts = {x for c in own if code - c in steps for x in (c, code - c)}
            for first in sorted(firsts):
                if start and (there := self.element(1, first, start)):
                    middle = list(start)
                    for k, (m, n) in steps[first][0][0].factors:
                        middle[k] += m - n
                    onward = self.element(1, code - first, tuple(middle))
                    coupling += there * onward * (inverse(code - first) - inverse(first)) / 2
            yield self.hazard(shift, coupling, 2)

    def inverse(self, shift: Vector) -> float:
        """1/(ω·shift), except for a step that is kept, or that earns a warning of its own."""
        return 1 / self.gap(shift) if any(shift) and self.closeness(shift) >= CLOSE else 0

    def close_shifts(self) -> Iterator[Vector]:
        """The closest suspect shifts that move up to four quanta in all."""
        modes = [k for k, w in enumerate(self.frequencies) if w > 0]
        states = sorted(
            (sum(self.frequencies[k] for k in quanta), quanta)
            for count in (1, 2, 3)
            for quanta in combinations_with_replacement(modes, count)
        )
        pairs = []
        for count in (1, 2):
            partners = [state for state in states if count <= len(state[1]) <= 4 - count]
            for energy, one in (state for state in states if len(state[1]) == count):
                place = bisect(partners, (energy, one))
                for other_energy, other in partners[
                    max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS
                ]:
                    if not set(one) & set(other):
                        lowest = min(self.frequencies[k] for k in one + other)
                        pairs.append((abs(energy - other_energy) / lowest, one, other))
        for _, one, other in nsmallest(_NEIGHBOURS * _MOST_SECOND_ORDER_CANDIDATES, pairs):
            shift = [0] * len(self.frequencies)
            for k in {*one, *other}:
                shift[k] = (one.count(k) - other.count(k)) * (1 if min(one) < min(other) else -1)
            yield from filter(self.is_suspect, [tuple(shift)])
