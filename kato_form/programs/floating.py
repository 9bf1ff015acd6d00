"""Runs in FORM's floating point: their precision, their output, and when to suggest one."""

from __future__ import annotations

import re
from fractions import Fraction

from kato_form.errors import InputError
from kato_form.programs.algebra import Algebra
from kato_form.systems.system import System

MOST_DIGITS = 1000
# Carried beyond those asked for, or 16, and as many again for each so many orders: cancellations
# grow with the order. docs/performance.md says how many digits a run uses up.
_GUARD_DIGITS, _ORDERS_GUARDED = 20, 24
_FLOAT = re.compile(r"[0-9]\.[0-9]*e[-+][0-9]+")
# From this length on, an exact run takes many times as long as one in floating point.
_LONG = 5000


def working_digits(digits: int | None, algebra: Algebra) -> int | None:
    if digits is None:
        return None
    if type(digits) is not int or not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {digits!r}")
    if algebra.context()["gap_kind"] == "function" or algebra.system.hamiltonian[0].parameters:
        raise InputError(
            "--digits needs the energies in H0 to be numbers, which may hold square roots: give "
            "their parameters values with --set, and write other constants as decimals"
        )
    return max(digits, 16) + _GUARD_DIGITS * (
        1 + algebra.system.hamiltonian.order // _ORDERS_GUARDED
    )


def with_fractions(expression: str) -> str:
    """FORM's output, with each float as the fraction that it is."""
    return (
        _FLOAT.sub(lambda x: str(Fraction(x[0])), expression) if "." in expression else expression
    )


def long_number_warnings(system: System) -> tuple[str, ...]:
    """A coefficient's denominator holds each gap through which it is reached."""
    order, unperturbed = system.hamiltonian.order, system.hamiltonian[0]
    if order < 3 or unperturbed.parameters:
        return ()
    sizes = [x.rational.height_bits() for x in unperturbed.coefficients.values() if x.is_rational]
    if (bits := max(sizes, default=0)) < 16:
        return ()
    if (digits := int(0.3 * bits * _gaps_met(system) * (order - 1))) < _LONG:
        return ()
    return (
        f"The exact coefficients may have {float(f'{digits:.1g}'):,.0f} digits or so, which takes "
        "long. If the input is measured numbers, add --digits 16 to compute in floating point",
    )


def _gaps_met(system: System) -> int:
    """Roughly how many states half the run's orders reach from the lowest one."""
    start = system.subspace.states()[0] if system.subspace else (0,) * len(system.space)
    budget = iter(range(_LONG))
    reached = system.partition.plain_moves.distances(
        {start: 0}, system.hamiltonian.order // 2, lambda *_: next(budget, None) is not None
    )
    return len(set(map(system.partition.height, reached)))
