"""Warnings for denominators that are small against the couplings that they divide.

Couplings are judged at α = ħ = 1, with any symbolic parameter at 1. A denominator must also be
small against the level spacing, so that a strong perturbation alone raises no alarm.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nsmallest
from itertools import combinations_with_replacement
from math import perm, prod, sqrt
from operator import add, mul, sub
from typing import NamedTuple

from kato_form.errors import InputError
from kato_form.operators import AnyOperator, Monomial, Scalar
from kato_form.systems.lattice import Vector
from kato_form.systems.resonances import detuning, spelled
from kato_form.systems.system import System

# A denominator is small below this share of the level spacing.
_CLOSE = 0.1
# The coupling over the denominator at which to warn: if the run divides by it, and if not yet.
_STRONG, _VERY_STRONG = 0.1, 0.5
# Two levels with no neighbours have no spacing to compare with.
_OVERWHELMING = 100
_MOST_WARNINGS = 5
_MOST_SECOND_ORDER_CANDIDATES = 100


class _Hazard(NamedTuple):
    """`subject` is a shift of quanta, or two rows of a matrix."""

    subject: Vector
    gap: float
    coupling: float
    order: int

    @property
    def ratio(self) -> float:
        return self.coupling / self.gap if self.gap else float("inf")


def small_denominator_warnings(system: System) -> list[str]:
    """A message for each of the worst denominators, with the option that removes it."""
    search = _matrix_hazards if system.is_matrix else _oscillator_hazards
    order = system.hamiltonian.order
    worst: dict[Vector, _Hazard] = {}
    for hazard in sorted(search(system), key=lambda hazard: -hazard.ratio) if order else ():
        if hazard.ratio > (_STRONG if 2 * hazard.order <= order else _VERY_STRONG):
            worst.setdefault(hazard.subject, hazard)
    shown = list(worst.values())[:_MOST_WARNINGS]
    cure = _merged_blocks(system, list(worst)) if system.is_matrix and worst else ""
    messages = [_message(system, hazard, cure) for hazard in shown]
    if len(worst) > len(shown):
        messages.append(f"{len(worst) - len(shown)} more denominators are small, though less so.")
    return messages


def _message(system: System, hazard: _Hazard, blocks: str) -> str:
    unit = f" {system.unit}" if system.unit else ""
    if system.is_matrix:
        subject = "states {} and {} are".format(*hazard.subject)
        cure = f"blocks = [{blocks}]"
    else:
        sides = (
            " + ".join(
                f"{n}*" * (n > 1) + f"w{k}"
                for k, m in enumerate(hazard.subject, 1)
                if (n := m * s) > 0
            )
            for s in (1, -1)
        )
        subject = f"{' and '.join(sides)} are"
        cure = f"--resonance {spelled(hazard.subject)}"
    return (
        f"Small denominator: {subject} only {hazard.gap:.3g}{unit} apart, and coupled by "
        f"{hazard.coupling:.3g}{unit} at order {hazard.order}. Unless alpha is well below "
        f"{hazard.ratio ** (-1 / hazard.order):.2g}, keep this coupling with {cure}"
    )


def _number(value: Scalar) -> complex:
    if value.is_rational:
        return complex(float(value.rational)) if abs(value.rational) < 10**150 else 1e150
    try:
        return complex(value.subs(dict.fromkeys(value.parameters, 1)))
    except (InputError, ZeroDivisionError):
        return 1


def _oscillator_hazards(system: System) -> Iterator[_Hazard]:
    if system.size > 1 and not all(w.parameters for w in system.frequencies):
        ladder = _Ladder(system)
        yield from ladder.direct()
        if system.hamiltonian.order >= 2:
            yield from ladder.second_order()


class _Ladder:
    """Matrix elements between the lowest Fock states that a shift of quanta connects."""

    def __init__(self, system: System) -> None:
        self.system = system
        # A symbolic frequency is never close to anything: comparisons with nan are false.
        self.frequencies = [float("nan") if w.parameters else float(w) for w in system.frequencies]
        self.by_shift = [_by_shift(operator) for operator in system.hamiltonian]

    def gap(self, shift: Vector) -> float:
        return sum(w * n for w, n in zip(self.frequencies, shift, strict=True) if n)

    def closeness(self, shift: Vector) -> float:
        return abs(self.gap(shift)) / min(
            w for w, n in zip(self.frequencies, shift, strict=True) if n
        )

    def is_kept(self, shift: Vector) -> bool:
        return not any(sum(map(mul, charge, shift)) for charge in self.system.charges)

    def is_suspect(self, shift: Vector) -> bool:
        leads_up = next((n > 0 for n in shift if n), False)
        return leads_up and self.closeness(shift) < _CLOSE and not self.is_kept(shift)

    def element(self, order: int, shift: Vector, state: Vector) -> complex:
        final = tuple(map(add, state, shift))
        if min(final) < 0:
            return 0
        return sum(
            _number(value)
            * prod(
                sqrt(min(perm(n, k), 10**100))
                for n, k in zip(state + final, powers, strict=True)
                if k
            )
            for term, value in self.by_shift[order].get(shift, ())
            if min(map(sub, state + final, powers := term.annihilate + term.create)) >= 0
        )

    def hazard(self, shift: Vector, coupling: complex, order: int) -> _Hazard:
        gap = abs(float(detuning(self.system.frequencies, shift)))
        return _Hazard(shift, gap, abs(coupling), order)

    def direct(self) -> Iterator[_Hazard]:
        for order, groups in enumerate(self.by_shift):
            for shift in filter(self.is_suspect, groups) if order else ():
                # q1^3*q2 moves one quantum too, but not out of the very lowest state.
                fewest = min((term.annihilate for term, _ in groups[shift]), key=sum)
                if order != 2 or sum(fewest) + sum(map(add, fewest, shift)) > 4:
                    yield self.hazard(shift, self.element(order, shift, fewest), order)

    def second_order(self) -> Iterator[_Hazard]:
        """H2 together with H1 taken twice, as in a Darling-Dennison resonance."""
        suspects = {*filter(self.is_suspect, self.by_shift[2]), *self.close_shifts()}
        # Shifts as single integers, to find quickly the two steps that add up to one.
        places = [1 << 16 * k for k in range(self.system.size)]
        steps = {sum(map(mul, places, shift)): shift for shift in self.by_shift[1]}
        for shift in nsmallest(_MOST_SECOND_ORDER_CANDIDATES, sorted(suspects), self.closeness):
            start, code = tuple(max(0, -n) for n in shift), sum(map(mul, places, shift))
            coupling = self.element(2, shift, start)
            for first, second in (
                (s, steps[code - c]) for c, s in steps.items() if code - c in steps
            ):
                if there := self.element(1, first, start):
                    onward = self.element(1, second, tuple(map(add, start, first)))
                    coupling += there * onward * (self.inverse(second) - self.inverse(first)) / 2
            yield self.hazard(shift, coupling, 2)

    def inverse(self, shift: Vector) -> float:
        """1/(ω·shift), except for a step that is kept, or that earns a warning of its own."""
        return 1 / self.gap(shift) if any(shift) and self.closeness(shift) >= _CLOSE else 0

    def close_shifts(self) -> Iterator[Vector]:
        """The suspect shifts that move up to four quanta in all."""
        modes = [k for k, w in enumerate(self.frequencies) if w > 0]
        states = sorted(
            (sum(self.frequencies[k] for k in quanta), quanta)
            for count in (1, 2, 3)
            for quanta in combinations_with_replacement(modes, count)
        )
        window = _CLOSE * max(self.frequencies[k] for k in modes)
        for energy, one in (state for state in states if len(state[1]) < 3):
            for other_energy, other in states:
                if abs(energy - other_energy) < window and len(one) + len(other) <= 4:
                    shift = tuple(one.count(k) - other.count(k) for k in range(self.system.size))
                    yield from filter(self.is_suspect, (shift, tuple(-n for n in shift)))


def _by_shift(operator: AnyOperator) -> dict[Vector, list[tuple[Monomial, Scalar]]]:
    groups = defaultdict(list)
    for term, value in operator.terms.items():
        groups[tuple(map(sub, term.create, term.annihilate))].append((term, value))
    return groups


def _matrix_hazards(system: System) -> Iterator[_Hazard]:
    levels = {k: float(energy) for k, energy in enumerate(system.energies) if not energy.parameters}
    spectrum = sorted(set(levels.values()))
    labels = system.block_labels
    couplings: dict[tuple[int, int, int], complex] = defaultdict(complex)
    neighbours: dict[int, dict[int, complex]] = defaultdict(dict)
    for order, operator in enumerate(system.hamiltonian):
        for (j, k), value in operator.terms.items():
            if order and j in levels and k in levels and j != k:
                couplings[order, j, k] = _number(value)
                if order == 1:
                    neighbours[j][k] = couplings[order, j, k]
    cluster = _clusters(spectrum)
    for j, row in neighbours.items() if system.hamiltonian.order >= 2 else ():
        if (own := cluster.get(levels[j])) is not None:
            for middle, there in row.items():
                for k, onward in neighbours[middle].items():
                    if cluster.get(levels[k]) == own != cluster.get(levels[middle]):
                        couplings[2, j, k] += there * onward / (levels[j] - levels[middle])
    for (order, j, k), coupling in couplings.items():
        if j < k and labels[j] != labels[k]:
            gap = abs(float(system.energies[j] - system.energies[k])) if coupling else 1
            hazard = _Hazard((j, k), gap, abs(coupling), order)
            close = cluster.get(levels[j], -1) == cluster.get(levels[k])
            if close or (len(spectrum) <= 2 and hazard.ratio > _OVERWHELMING):
                yield hazard


def _clusters(spectrum: Sequence[float]) -> dict[float, int]:
    """Label the runs of levels that are narrow beside the gaps on both sides of them."""
    found: dict[float, int] = {}
    edges = [-float("inf"), *spectrum, float("inf")]
    for first in range(1, len(edges) - 1):
        below = edges[first] - edges[first - 1]
        for last in range(first + 1, len(edges) - 1):
            width = edges[last] - edges[first]
            if width >= _CLOSE * below or last - first + 1 == len(spectrum):
                break
            if width < _CLOSE * (edges[last + 1] - edges[last]):
                for level in edges[first : last + 1]:
                    found.setdefault(level, first)
    return found


def _merged_blocks(system: System, pairs: Sequence[Vector]) -> str:
    labels = list(system.block_labels)
    for j, k in pairs:
        labels = [labels[j] if label == labels[k] else label for label in labels]
    numbers = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    return ", ".join(str(numbers[label]) for label in labels)
