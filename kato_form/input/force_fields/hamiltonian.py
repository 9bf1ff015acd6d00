"""H = Σ ω(p² + q²)/2 + α Σ φ qqq/6 + α² (Σ φ qqqq/24 + Σ B π²), in cm⁻¹ and with ħ = 1."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import factorial, isqrt, prod

from kato_form.input.force_fields.field import Axis, ForceField, Indices
from kato_form.input.matrices import padded
from kato_form.input.polynomials import Algebra, Polynomial, Word, collected
from kato_form.input.wick import wick_ordered
from kato_form.operators import Scalar
from kato_form.systems.system import System

_DECIMALS = 8


def field_system(
    name: str, field: ForceField, order: int, classical: bool, coriolis: bool
) -> System:
    size = len(field.frequencies)
    algebra = Algebra((False,) * size, has_hbar=False, classical=classical)
    second = list(_potential(field.quartic, size))
    notes = list(field.notes)
    if not coriolis:
        notes.append("The Coriolis term is left out, as asked.")
    elif field.axes is None:
        notes.append("The Coriolis term is left out: the input lacks its constants.")
    else:
        for axis in field.axes:
            second += _coriolis(axis, field.frequencies, algebra)
        notes.append(
            f"The Coriolis term is included, with zeta*sqrt(wj/wi) rounded to {_DECIMALS} "
            "decimals. Watson's constant -(A + B + C)/4 is not: it shifts all levels alike."
        )
    notes.append("Energies are in cm-1, with hbar = 1. The molecule is at alpha = 1.")
    if order > 2:
        notes.append(
            "Past order 2, the series is that of the force field cut at its quartic terms."
        )
    polynomials = [dict(_harmonic(field.frequencies)), dict(_potential(field.cubic, size))]
    polynomials.append(collected(second))
    operators = wick_ordered(polynomials, algebra, [Scalar(1)] * size)
    return System(
        name,
        padded(operators, order),
        classical=classical,
        unit="cm-1",
        notes=tuple(notes),
        later_orders=tuple(operators[order + 1 :]),
        source={"symbols": []},
    )


def _harmonic(frequencies: Sequence[Scalar]) -> Iterator[tuple[Word, Scalar]]:
    size = len(frequencies)
    for mode, frequency in enumerate(frequencies):
        square, nothing = _powers((mode, mode), size), (0,) * size
        yield Word(0, square, nothing), frequency / 2
        yield Word(0, nothing, square), -frequency / 2


def _potential(constants: Mapping[Indices, Scalar], size: int) -> Iterator[tuple[Word, Scalar]]:
    for indices, constant in constants.items():
        powers = _powers(indices, size)
        # The unrestricted sum holds a constant once for each distinct order of its indices.
        yield Word(0, powers, (0,) * size), constant * Fraction(1, prod(map(factorial, powers)))


def _coriolis(
    axis: Axis, frequencies: Sequence[Scalar], algebra: Algebra
) -> Iterator[tuple[Word, Scalar]]:
    """B π², where π = Σ ζ_ij sqrt(ω_j/ω_i) q_i p_j, and p = −i d."""
    momentum: Polynomial = {}
    for (high, low), zeta in axis.zeta.items():
        for i, j, signed in ((high, low, zeta), (low, high, -zeta)):
            if weight := _rounded(signed, frequencies[j] / frequencies[i]):
                momentum[algebra.word(left=i, right=j)] = weight
    if momentum:
        for word, value in collected(algebra.product(momentum, momentum)).items():
            yield word, -value * axis.constant


def _rounded(zeta: Scalar, ratio: Scalar) -> Scalar:
    """zeta·sqrt(ratio), rounded: exact roots of measured numbers would only slow the run."""
    doubled = isqrt(int((zeta * zeta * ratio).as_fraction() * 4 * 100**_DECIMALS))
    size = Scalar(Fraction((doubled + 1) // 2, 10**_DECIMALS))
    return -size if zeta.rational < 0 else size


def _powers(indices: Indices, size: int) -> tuple[int, ...]:
    return tuple(indices.count(mode) for mode in range(size))
