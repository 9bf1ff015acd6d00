"""What the rounding of a result from floating point adds to the errors of its levels."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import sqrt

from kato_form.analysis.spectrum import Level
from kato_form.modes.space import TermIndex
from kato_form.results.result import Result
from kato_form.scalars.quotients import quotient_sum, quotients


def with_rounding(found: Sequence[Level], result: Result, alpha: float, hbar: float) -> list[Level]:
    """Each term that acts on a level's main state may be off by a unit of its last digit."""
    if result.digits is None:
        return list(found)
    space, subspace = result.hamiltonian[0].space, result.system and result.system.subspace
    pieces = (
        (term, (abs(alpha) ** order * hbar ** (term.half_hbar / 2), quotient_sum([(top, gaps)])))
        for order, operator in enumerate(result.hamiltonian)
        for term, value in (operator.coefficients.items() if order else ())
        for gaps, top in quotients(value).items()
    )
    terms, unit = TermIndex(space, pieces), 10.0 ** (1 - result.digits)

    def rounding(level: Level) -> float:
        state, total = (*level.state, *(0,) * len(space.drives)), 0.0
        state = subspace.reduced(state) if subspace else state
        for target, weight, acting in terms.on(state):
            lengths = Fraction(space.squared_norm(target), space.squared_norm(state))
            quanta = dict(zip(space.names, target, strict=True))
            for scale, value in acting:
                # Such a pole cancels between the terms, or the level would not be listed.
                with suppress(ZeroDivisionError):
                    total += abs(complex(value.at_quanta(quanta) * weight)) * scale * sqrt(lengths)
        return unit * total

    errors = list(map(rounding, found))
    return [
        replace(
            x,
            error=x.error + own,
            above_lowest_error=x.above_lowest_error + (own + errors[0]) * bool(k),
        )
        for k, (x, own) in enumerate(zip(found, errors, strict=True))
    ]
