"""A result without its drives: static operators on the modes alone, in a rotating frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from kato_form.analysis.images import Images
from kato_form.errors import InputError
from kato_form.input.expressions import parameter_names
from kato_form.modes.drive import COUNTER
from kato_form.modes.space import Space, State, Term
from kato_form.operators import Operator, Scalar, Series
from kato_form.results.result import Result
from kato_form.scalars.syntax import leads_with_minus
from kato_form.systems.system import System

STILL = Scalar(0)


class Frame:
    """`hamiltonian` is the static part of the result's. `system` has the H0 of the undriven modes,
    and `declared` is the run's own, in Floquet's space. Without a drive, nothing changes."""

    def __init__(self, result: Result) -> None:
        self.drives = list(result.hamiltonian[0].space.drives.values())
        self.declared = self.system = result.system or System("", result.hamiltonian)
        self.hamiltonian, self.turning = result.hamiltonian, result.frame
        # The frequencies at which the effective Hamiltonian still varies.
        self.beats: list[Scalar] = []
        if not self.drives:
            return
        whole = undriven(self.declared.space)
        subspace = self.declared.subspace and replace(self.declared.subspace, whole=whole)
        self._space = subspace.space if subspace else whole
        parts = self.harmonics(result.hamiltonian)
        self.hamiltonian = parts.pop(STILL)
        self.beats = [x for x in parts if not leads_with_minus(x)]
        unperturbed = harmonics(self.declared.hamiltonian.truncated(0), whole)[STILL]
        if result.system is None:
            unperturbed += self._turning
        self.system = System(self.declared.name, unperturbed, subspace=subspace)

    def harmonics(self, series: Series) -> dict[Scalar, Series]:
        """One of the result's series, by the ω of exp(iωt)."""
        return harmonics(series, self._space) if self.drives else {STILL: series}

    def refuse_time(self) -> None:
        if self.beats:
            listed = ", ".join(sorted(map(str, self.beats), key=len)[:3])
            raise InputError(
                f"the effective Hamiltonian still depends on time, at the frequency {listed}, as "
                "a slow drive or a beat was kept. So its eigenvalues are no quasi-energies. Run "
                "again with fewer --resonance options; or integrate "
                "result.hamiltonian.at(alpha).to_matrix(levels, t=t) over the time"
            )

    def extended(self, state: State) -> State:
        """In Floquet's space, with no quanta of the drives."""
        return (*state, *(0,) * len(self.drives))

    def photons(self, states: Sequence[State], hbar: Scalar) -> list[float]:
        """The energy −F that the drives hold beside each of these states of one block."""
        if not self.turning:
            return [0.0] * len(states)
        images = Images(self._turning, hbar, self.system.subspace)
        return [-float(images.between(state, state)[0]) for state in states]

    @cached_property
    def _turning(self) -> Series:
        assert self.turning is not None
        return self.harmonics(Series([self.turning]))[STILL]

    def periods(self, hbar: Scalar) -> list[Scalar]:
        """The energies modulo which quasi-energies are defined in this frame."""
        unit = hbar**self.declared.hbar_power
        return [drive.frequency * unit for drive in self.drives if drive.frequency]

    @property
    def name(self) -> str:
        over = "/hbar" * bool(self.declared.hbar_power)
        letter = "F_R" if "F" in parameter_names(self.declared) else "F"
        turned = f"the frame R = exp(-i {letter} t{over}) with {letter} = {self.turning}"
        return " ".join(turned.split()) if self.turning else "the laboratory frame"


def described(frame: str, periods: Sequence[object]) -> str:
    return f"in {frame}" + f", modulo {' and '.join(map(str, periods))}" * bool(periods)


def undriven(space: Space) -> Space:
    return Space(space[: len(space) - len(space.drives)])


def harmonics(series: Series, static: Space) -> dict[Scalar, Series]:
    """The parts beside each exp(iωt), as operators on `static`. −iħ ∂/∂t is no part of them."""
    space, identity = series[0].space, static.identity()
    parts: dict[Scalar, list[list[tuple[Term, Scalar]]]]
    parts = defaultdict(lambda: [[] for _ in series], {STILL: [[] for _ in series]})
    for order, operator in enumerate(series):
        for term, value in operator.coefficients.items():
            if not any((k, COUNTER) in term.factors for k in space.drives):
                own = tuple(x for x in term.factors if x[0] not in space.drives)
                spelled = [own] if own else [x.factors for x in identity]
                terms = ((Term(term.half_hbar, factors), value) for factors in spelled)
                parts[space.frequency(term)][order] += terms
    found = {x: series.like(Operator.over(static, h) for h in own) for x, own in parts.items()}
    return {x: part for x, part in found.items() if not x or any(part)}
