"""`--resonance auto`: a molecule's Fermi and Darling-Dennison resonances, by Gaussian's tests.

The couplings are matrix elements between the lowest states, read off H1 and H2 at α = ħ = 1.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import factorial, inf, perm, prod, sqrt
from typing import cast

from kato_form.errors import InputError
from kato_form.input.components import Quanta, alike, first_components, in_spectrum, shift_between
from kato_form.input.orders import expanded_further
from kato_form.input.parameters import suggestion
from kato_form.operators import AnyOperator
from kato_form.scalars.lattice import Vector
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System

# In cm⁻¹. As in Gaussian's logs, the only 2-2 resonances sought by default are between overtones.
THRESHOLDS = {
    "fermi-gap": 200.0,
    "martin": 1.0,
    "dd-gap": 100.0,
    "dd11": 10.0,
    "dd22": 10.0,
    "dd22-combinations": inf,
    "dd13": inf,
}
# A term's creation and annihilation operators.
Sides = tuple[Quanta, Quanta]


def is_automatic(item: object) -> bool:
    return isinstance(item, str) and bool(re.match(r"\s*auto\s*(:|$)", item, re.IGNORECASE))


def automatic_mask(request: str, system: System) -> tuple[list[Vector], list[str]]:
    """The shifts to keep for "auto" or "auto:dd-gap=50,martin=2", and notes that say why."""
    whole, limits = _checked(system), _thresholds(request, system.unit)
    found = _Couplings(whole).resonances(limits)
    settings = ", ".join(f"{name}={value:g}" for name, value in limits.items() if value < inf)
    notes = [
        f"--resonance auto, with {settings or 'every test off'}, finds {len(found) or 'no'} "
        f"resonance{'s' * (len(found) != 1)}."
    ]
    notes += (f"{kept_note(shift, system)}: {reason}." for shift, reason in found.items())
    return list(found), notes


def kept_note(shift: Vector, system: System) -> str:
    note = f"Kept {' = '.join(cast(ShiftPartition, system.partition).sides(shift))}"
    return f"{note}, which mixes {states}" if (states := in_spectrum(shift, system)) else note


def _thresholds(request: str, unit: str) -> dict[str, float]:
    given: dict[str, float] = {}
    for setting in filter(str.strip, request.lower().partition(":")[2].split(",")):
        name, _, text = (part.strip() for part in setting.partition("="))
        if (name := name.replace("_", "-")) not in THRESHOLDS:
            hint = suggestion(name, THRESHOLDS, "The thresholds are")
            raise InputError(f"--resonance auto has no threshold {name[:40]!r}.{hint}")
        if name in given:
            raise InputError(f"--resonance auto sets {name} twice")
        if not re.fullmatch(r"off|([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,2})?", text):
            raise InputError(
                f"--resonance auto: {name} takes a number that is not negative, or off, as in "
                f"auto:{name}=50, not {text[:40]!r}"
            )
        given[name] = float(text) if text != "off" else 0 if name.endswith("gap") else inf
    missing = [name for name, value in THRESHOLDS.items() if name not in given and value < inf]
    if missing and unit != "cm-1":
        raise InputError(
            "--resonance auto has its thresholds in cm-1, but this input does not say that it is "
            'in that unit. Put unit = "cm-1" in its system file, or give them in its own unit: '
            f"auto:{','.join(f'{name}=...' for name in THRESHOLDS if THRESHOLDS[name] < inf)}"
        )
    return THRESHOLDS | given


def _checked(system: System) -> System:
    """With H1 and H2, so that runs of all orders keep the same terms."""
    space = system.space
    if space.drives or any(mode.size for mode in space) or not system.partition.has_constant_gaps:
        raise InputError(
            "--resonance auto is for undriven harmonic oscillators and all their states, as in "
            "a force field. Name the couplings yourself, with --resonance or --keep"
        )
    if system.hamiltonian.order < 2:
        further = expanded_further(system, 2).hamiltonian
        system = System(system.name, further, system.resonances)
    if names := sorted(system.hamiltonian.truncated(2).parameters):
        raise InputError(f"--resonance auto compares numbers: use --set for {', '.join(names)}")
    if min(map(float, system.frequencies)) <= 0:
        raise InputError("--resonance auto needs every frequency to be positive")
    return system


class _Couplings:
    def __init__(self, system: System) -> None:
        self._partition = cast(ShiftPartition, system.partition)
        self._frequencies = list(map(float, system.frequencies))
        self._first, self._second = (_by_sides(system.hamiltonian[k]) for k in (1, 2))
        self._firsts = first_components(system)
        self._found: dict[Vector, str] = {}

    def resonances(self, limits: Mapping[str, float]) -> dict[Vector, str]:
        """Each shift, with the reason to keep it."""
        for left, right in self._close(1, 2, limits["fermi-gap"]):
            coupling = self._coupling(left, right, lambda *sides: self._first.get(sides, 0))
            # Martin's estimate of the error that second order makes in this pair of levels.
            error = abs(coupling) ** 4 / max(abs(self._gap(left, right)), 1e-30) ** 3
            if error > limits["martin"]:
                self._keep(left, right, "Fermi", coupling, f", Martin's test {error:.4g}")
        halves = cache(self._halves)

        def second_order(up: Quanta, down: Quanta) -> complex:
            return self._second.get((up, down), 0) + _twice(halves(), up, down)

        for sizes in ((1, 1), (2, 2), (1, 3)):
            for left, right in self._close(*sizes, limits["dd-gap"]):
                is_combination = sizes == (2, 2) and len({*left, *right}) > 2
                least = limits["dd{}{}".format(*sizes) + "-combinations" * is_combination]
                if least == inf:
                    continue
                if abs(coupling := self._coupling(left, right, second_order)) > least:
                    self._keep(left, right, "{}-{} Darling-Dennison".format(*sizes), coupling)
        return self._found

    def _coupling(
        self, left: Quanta, right: Quanta, coefficient: Callable[[Quanta, Quanta], complex]
    ) -> float:
        """For degenerate modes, the largest between any mixtures of their components, so that it
        does not depend on how those are chosen."""
        rows, columns = alike(left, self._firsts), alike(right, self._firsts)
        import numpy as np  # Slow to load, and most runs never come here.

        block = np.array([[coefficient(x, y) * _norm(x, y) for y in columns] for x in rows])
        is_signed = block.size == 1 and not block.imag.any()
        return float(block.real.item() if is_signed else np.linalg.norm(block, 2))

    def _keep(self, left: Quanta, right: Quanta, kind: str, size: float, test: str = "") -> None:
        pairs = list(product(alike(left, self._firsts), alike(right, self._firsts)))
        kind += " of a whole degenerate set" * (len(pairs) > 1)
        reason = f"{kind}, gap {self._gap(left, right):.5g}, coupling {size:.5g}{test}"
        for pair in pairs:
            if any(self._partition.shift_label(shift := self._shift(*pair))):
                self._found[shift], reason = reason, "the same set"

    def _shift(self, left: Quanta, right: Quanta) -> Vector:
        return shift_between(left, right, len(self._frequencies))

    def _gap(self, left: Quanta, right: Quanta) -> float:
        return sum(self._frequencies[k] for k in left) - sum(self._frequencies[k] for k in right)

    def _close(self, few: int, many: int, within: float) -> Iterator[Sides]:
        """The pairs of states with these numbers of quanta, and with no mode in common.

        A degenerate mode is represented by its first component.
        """
        modes = sorted(set(self._firsts))
        ranked = sorted((self._gap(x, ()), x) for x in combinations_with_replacement(modes, many))
        for left in combinations_with_replacement(modes, few):
            ends = (bisect_left(ranked, (self._gap(left, ()) + x,)) for x in (-within, within))
            for right in sorted(state for _, state in ranked[slice(*ends)]):
                if (few < many or left < right) and not set(left) & set(right):
                    yield left, right

    def _halves(self) -> dict[Sides, dict[Quanta, tuple[complex, float]]]:
        """H1's terms, by what is left of them once some annihilation operators are contracted.

        Each has its weight, and its inverse gap, which is 0 if the term is kept.
        """
        halves: dict[Sides, dict[Quanta, tuple[complex, float]]] = defaultdict(dict)
        for (up, down), value in self._first.items():
            gap, shift = self._gap(up, down), self._shift(up, down)
            is_kept = shift in self._found or self._shift(down, up) in self._found
            inverse = (
                1 / gap if gap and not is_kept and any(self._partition.shift_label(shift)) else 0
            )
            for taken, rest in _splits(down):
                ways = prod(perm(down.count(k), n) for k, n in Counter(taken).items())
                if taken:
                    halves[up, rest][taken] = value * ways / _norm(taken), inverse
        return halves


def _twice(
    halves: Mapping[Sides, Mapping[Quanta, tuple[complex, float]]], up: Quanta, down: Quanta
) -> complex:
    """The coefficient of a term in −[H1, S H1]/2, by Wick's theorem."""
    total = 0j
    for (late_up, early_up), (late_down, early_down) in product(_splits(up), _splits(down)):
        late, early = halves.get((late_up, late_down), {}), halves.get((early_down, early_up), {})
        for contracted in late.keys() & early.keys():
            (one, first), (other, second) = late[contracted], early[contracted]
            total += one * other.conjugate() * (first + second) / 2
    return total


@cache
def _splits(quanta: Quanta) -> list[Sides]:
    """Each way to take some of them, with the rest."""
    taken = {part for n in range(len(quanta) + 1) for part in combinations(quanta, n)}
    return [(x, tuple((Counter(quanta) - Counter(x)).elements())) for x in sorted(taken)]


def _norm(*states: Quanta) -> float:
    return sqrt(prod(factorial(state.count(k)) for state in states for k in set(state)))


def _by_sides(operator: AnyOperator) -> dict[Sides, complex]:
    number = cache(complex)
    found: dict[Sides, complex] = defaultdict(complex)
    for term, value in operator.coefficients.items():
        up, down = (tuple(k for k, x in term.factors for _ in range(x[side])) for side in (0, 1))
        found[up, down] += number(value)
    return found
