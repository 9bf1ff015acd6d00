"""H = Σ ω(p² + q²)/2 + α Σ φ qqq/6 + α² (Σ φ qqqq/24 + Σ B π²), in cm⁻¹ and with ħ = 1."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import factorial, isqrt, prod

from kato_form.input.force_fields.field import Axis, ForceField, Indices
from kato_form.input.polynomials import Multiplier
from kato_form.input.wick import multiplier_for, wick_ordered
from kato_form.modes.boson import Boson
from kato_form.modes.mechanics import Mechanics
from kato_form.modes.space import Space, Term
from kato_form.operators import Scalar, Series
from kato_form.operators.operator import Coefficients, collected
from kato_form.systems.system import System

_DECIMALS = 8


def field_system(
    name: str, field: ForceField, order: int, mechanics: Mechanics, coriolis: bool
) -> System:
    size = len(field.frequencies)
    space = Space([Boson()] * size)
    multiplier = multiplier_for(space, [False] * size, False, mechanics)
    second = list(_potential(field.quartic))
    notes = list(field.notes)
    if not coriolis:
        notes.append("The Coriolis term is left out, as asked.")
    elif field.axes is None:
        notes.append("The Coriolis term is left out: the input lacks its constants.")
    else:
        for axis in field.axes:
            second += _coriolis(axis, field.frequencies, multiplier)
        notes.append(
            f"The Coriolis term is included, with zeta*sqrt(wj/wi) rounded to {_DECIMALS} "
            "decimals. Watson's constant -(A + B + C)/4 is not: it shifts all levels alike."
        )
    notes.append("Energies are in cm-1, with hbar = 1. The molecule is at alpha = 1.")
    if order > 2:
        notes.append(
            "Past order 2, the series is that of the force field cut at its quartic terms."
        )
    polynomials = [dict(_harmonic(field.frequencies)), dict(_potential(field.cubic))]
    polynomials.append(collected(second))
    operators = wick_ordered(polynomials, multiplier, space, dict.fromkeys(range(size), Scalar(1)))
    return System(
        name,
        Series(operators).padded(order),
        unit="cm-1",
        notes=tuple(notes),
        later_orders=tuple(operators[order + 1 :]),
        source={"symbols": []},
    )


def _harmonic(frequencies: Sequence[Scalar]) -> Iterator[tuple[Term, Scalar]]:
    for mode, frequency in enumerate(frequencies):
        yield Term(0, ((mode, (2, 0)),)), frequency / 2
        yield Term(0, ((mode, (0, 2)),)), -frequency / 2


def _potential(constants: Mapping[Indices, Scalar]) -> Iterator[tuple[Term, Scalar]]:
    for indices, constant in constants.items():
        powers = Counter(indices)
        # The unrestricted sum holds a constant once for each distinct order of its indices.
        share = Fraction(1, prod(map(factorial, powers.values())))
        yield Term(0, tuple((k, (n, 0)) for k, n in powers.items())), constant * share


def _coriolis(
    axis: Axis, frequencies: Sequence[Scalar], multiplier: Multiplier
) -> Iterator[tuple[Term, Scalar]]:
    """B π², where π = Σ ζ_ij sqrt(ω_j/ω_i) q_i p_j, and p = −i ∂/∂q."""
    momentum: Coefficients = {}
    for (high, low), zeta in axis.zeta.items():
        for i, j, signed in ((high, low, zeta), (low, high, -zeta)):
            if weight := _rounded(signed, frequencies[j] / frequencies[i]):
                momentum[multiplier.term(0, (i, (1, 0)), (j, (0, 1)))] = weight
    if momentum:
        for term, value in collected(multiplier.product(momentum, momentum)).items():
            yield term, -value * axis.constant


def _rounded(zeta: Scalar, ratio: Scalar) -> Scalar:
    """zeta·sqrt(ratio), rounded: exact roots of measured numbers would only slow the run."""
    doubled = isqrt(int((zeta * zeta * ratio).as_fraction() * 4 * 100**_DECIMALS))
    size = Scalar(Fraction((doubled + 1) // 2, 10**_DECIMALS))
    return -size if zeta.rational < 0 else size
