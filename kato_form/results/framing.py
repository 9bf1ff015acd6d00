"""From Floquet's extended space to the frame in which the effective Hamiltonian is static."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import lcm

from kato_form.modes.drive import COUNTER
from kato_form.modes.space import Factors, Space, Term
from kato_form.operators import AnyOperator, Operator, Scalar, Series
from kato_form.results.editing import mapped
from kato_form.results.result import Result
from kato_form.scalars.phases import without_squared_sines
from kato_form.systems.rotation import Rates


def in_rotating_frame(result: Result) -> Result:
    """With R = exp(−i F t/ħ), each operator X becomes R†XR, and the Hamiltonian also loses F."""
    system = result.system
    if system is None or not system.space.drives:
        return result
    result = mapped(replace(result, system=None), _simplified)
    frame = _Frame(system.effective_space, system.partition.rates(result.hamiltonian))
    result = mapped(result, lambda series: series.like(map(frame.turned, series)))
    turning = Operator.over(frame.space, frame.turning(int(2 * system.hbar_power)))
    first, *later = result.hamiltonian
    hamiltonian = result.hamiltonian.like([first - turning, *later])
    return replace(result, hamiltonian=hamiltonian, frame=turning, system=system)


def _simplified(series: Series) -> Series:
    return series.like(
        x.like((term, without_squared_sines(value)) for term, value in x.coefficients.items())
        for x in series
    )


class _Frame:
    """Its `space` has drives at fractions of the frequencies, since a mode may turn at Ω/2."""

    def __init__(self, extended: Space, rates: Rates) -> None:
        self._extended, self._rates = extended, rates
        self._parts = [
            lcm(*(rate[j].denominator for rate in rates.values()))
            for j in range(len(extended.drives))
        ]
        slower = {
            k: replace(x, frequency=x.frequency / n, name=x.name + f"/{n}" * (n > 1))
            for (k, x), n in zip(extended.drives.items(), self._parts, strict=True)
        }
        self.space = Space(slower.get(k, mode) for k, mode in enumerate(extended))
        # Commensurate tones can make one frequency in several ways. The first stands for all.
        self._waves: dict[Scalar, Factors] = {Scalar(0): ()}
        self._wave = cache(self._wave_of)

    def turned(self, operator: AnyOperator) -> AnyOperator:
        drives, terms = self._extended.drives, []
        for term, value in operator.coefficients.items():
            if not any(k in drives and element == COUNTER for k, element in term.factors):
                own = tuple(x for x in term.factors if x[0] not in drives)
                factors = own + self._wave(self._extended.shift(term))
                terms.append((term._replace(factors=factors), value))
        return Operator.over(self.space, terms)

    def turning(self, half_hbar: int) -> Iterator[tuple[Term, Scalar]]:
        """The terms of F. It has no constant, so a qubit turns about σz/2."""
        tones = [drive.frequency for drive in self._extended.drives.values()]
        for k, mode in enumerate(self.space):
            for j in range(mode.slots):
                if rate := self._rates.get(self.space.first_slots[k] + j):
                    speed = Scalar.sum(tone * n for tone, n in zip(tones, rate, strict=True))
                    count = (
                        dict.fromkeys(dict(mode.unit(j + 1, j + 1)), Scalar(1))
                        if mode.slots > 1
                        else mode.operator("N")
                    )
                    for element in filter(None, count):
                        yield Term(half_hbar, ((k, element),)), speed * count[element]

    def _wave_of(self, shift: tuple[int, ...]) -> Factors:
        drives, counts = self.space.drives, {}
        for j, (k, parts) in enumerate(zip(drives, self._parts, strict=True)):
            turns = sum((x[j] * shift[slot] for slot, x in self._rates.items()), Fraction(0))
            counts[k] = int((shift[self.space.first_slots[k]] + turns) * parts)
        frequency = Scalar.sum(drives[k].frequency * n for k, n in counts.items())
        for sign in (1, -1):
            factors = tuple((k, drives[k].element(sign * n)) for k, n in counts.items() if n)
            self._waves.setdefault(frequency * sign, factors)
        return self._waves[frequency]
