"""A driven result, taken out of its rotating frame and back to Floquet's extended space."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from kato_form.modes.drive import COUNTER
from kato_form.modes.mode import Element
from kato_form.modes.space import Factors, Space, State, Term
from kato_form.operators import AnyOperator, Operator, Scalar, Series
from kato_form.results.result import Result
from kato_form.scalars import lattice
from kato_form.systems.system import System
from kato_form.verification.report import Report


class Harmonics:
    """Commensurate tones make one frequency in many ways, and a result does not tell them apart.
    So both sides of a comparison are `folded` onto one way for each frequency."""

    def __init__(self, space: Space) -> None:
        self._drives, self._own = space.drives, len(space) - len(space.drives)
        self._tones = [drive.frequency for drive in space.drives.values()]
        self.counts, self._folded = cache(self._counts_of), cache(self._folded_counts)

    def factors(self, counts: State) -> Factors:
        pairs = zip(self._drives.items(), counts, strict=True)
        return tuple((k, drive.element(n)) for (k, drive), n in pairs if n)

    def folded_state(self, state: State) -> State:
        return state[: self._own] + self._folded(state[self._own :])

    def folded(self, factors: Factors) -> Factors:
        shifts = {k: m - n for k, (m, n) in factors if k >= self._own and (m, n) != COUNTER}
        counts = self._folded(tuple(shifts.get(k, 0) for k in self._drives))
        return tuple(x for x in factors if x[0] not in shifts) + self.factors(counts)

    def _folded_counts(self, counts: State) -> State:
        return self.counts(Scalar.sum(map(Scalar.__mul__, self._tones, counts))) or ()

    def _counts_of(self, frequency: Scalar) -> State | None:
        """Whole multiples of the tones that add up to it. The echelon form makes them unique."""
        relations = lattice.hermite(lattice.exact_resonances([-frequency, *self._tones]))
        return relations[0][1:] if relations and relations[0][0] == 1 else None


def without_drives(space: Space) -> Space:
    return Space(space[: len(space) - len(space.drives)])


def in_laboratory(result: Result, system: System, report: Report) -> Result:
    """With R = exp(−i F t/ħ), each X becomes R X R†, and the Hamiltonian gains F − iħ ∂/∂t."""
    space = system.effective_space
    frame = result.frame or result.hamiltonian[0].like()
    if not all(_can_turn(frame.space, x, system) for x in frame.coefficients.items()):
        report.fail(0, "the frame is no sum of the modes' quanta, each times a real frequency")
        return result
    waves = Harmonics(space)

    @cache
    def speed(k: int, element: Element) -> Scalar:
        """The ω with which R† x R turns, as exp(iωt), for an element x of one mode."""
        own = ((x.factors[0][1], v) for x, v in frame.coefficients.items() if x.factors[0][0] == k)
        act, (after, before) = space[k].act, element
        return Scalar.sum(value * (act(x, after)[1] - act(x, before)[1]) for x, value in own)

    def terms(name: str, order: int, operator: AnyOperator) -> Iterator[tuple[Term, Scalar]]:
        for term, value in operator.coefficients.items():
            own = tuple(x for x in term.factors if x[0] not in operator.space.drives)
            frequency = operator.space.frequency(term) - Scalar.sum(speed(*x) for x in own)
            counts = waves.counts(frequency)
            if any(min(element) for _, element in term.factors[len(own) :]):
                report.fail(order, f"{name} counts the quanta of a drive")
            elif counts is None:
                report.fail(
                    order,
                    f"outside the rotating frame, {name} has the frequency {frequency}, which "
                    "the drive cannot make",
                )
            else:
                yield term._replace(factors=own + waves.factors(counts)), value

    def moved(name: str, series: Series) -> Series:
        return series.like(Operator.over(space, terms(name, n, x)) for n, x in enumerate(series))

    first, *later = hamiltonian = moved("the Hamiltonian", result.hamiltonian)
    first += first.like([*frame.coefficients.items(), *_counters(system)])
    is_static = not any(
        x.space.frequency(term) for x in result.hamiltonian for term in x.coefficients
    )
    report.checked.append(
        (f"The rotating frame of F = {frame!r} was undone" if frame else "No frame rotates")
        + f". The result's Hamiltonian {'is static' if is_static else 'depends on the time'}"
    )
    return replace(
        result,
        hamiltonian=hamiltonian.like([first, *later]),
        generator=result.generator and moved("the generator", result.generator),
        observables={n: moved(f"the observable {n!r}", x) for n, x in result.observables.items()},
        integrals={n: moved(f"the integral {n!r}", x) for n, x in result.integrals.items()},
        frame=None,
    )


def _can_turn(space: Space, pair: tuple[Term, Scalar], system: System) -> bool:
    """Whether a term of F gives each of its mode's elements one frequency."""
    term, value = pair
    return (
        term.is_diagonal
        and space.is_linear(term)
        and any(k not in space.drives for k, _ in term.factors)
        and term.half_hbar == 2 * system.hbar_power
        and not (value.imag or value.number_operators)
    )


def _counters(system: System) -> Iterator[tuple[Term, Scalar]]:
    """The terms of −iħ ∂/∂t."""
    for k, drive in system.effective_space.drives.items():
        yield Term(int(2 * system.hbar_power), ((k, COUNTER),)), drive.frequency
