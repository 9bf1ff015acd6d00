"""H = Σ ω(p² + q²)/2 + α Σ φ qqq/3! + α² (Σ φ qqqq/4! + Σ B π²) + …, in cm⁻¹ and with ħ = 1."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import isqrt

from kato_form.input.force_fields import ladders
from kato_form.input.force_fields.field import Axis, Derivatives, ForceField, Indices
from kato_form.modes.boson import Boson
from kato_form.modes.mechanics import Mechanics
from kato_form.modes.space import Space
from kato_form.operators import Scalar, Series
from kato_form.systems.system import System

_DECIMALS = 8


def field_system(
    name: str, field: ForceField, order: int, mechanics: Mechanics, coriolis: bool
) -> System:
    space, depth = Space([Boson()] * len(field.frequencies)), mechanics.product_depth
    sums = _by_order(field.constants, depth)
    ladders.add_oscillators(sums[0], field.frequencies, depth)
    bends = (Axis(g, {(max(x), min(x)): Scalar(1)}) for x, g in field.l_squared.items())
    axes = [*(field.axes or ()), *bends]
    momenta = ((x.constant, dict(_momentum(x, field.frequencies))) for x in axes)
    ladders.add_squared_momenta(sums[2], momenta, 10**_DECIMALS, depth)
    operators = [ladders.as_operator(x, space, is_odd=k % 2 == 1) for k, x in enumerate(sums)]
    return System(
        name,
        Series(operators).padded(order),
        unit="cm-1",
        notes=(*field.notes, *_notes(field, order, len(operators) - 1, coriolis)),
        later_orders=tuple(operators[order + 1 :]),
        source={"symbols": [], "molecule": _for_spectrum(field)},
    )


def _by_order(constants: Derivatives, depth: int) -> list[ladders.Sum]:
    groups: dict[int, Derivatives] = defaultdict(dict)
    for indices, value in constants.items():
        # A gradient or a mixed second derivative takes the first order that has its parity.
        groups[len(indices) - 2 * (len(indices) > 2)][indices] = value
    sums: list[ladders.Sum] = [defaultdict(int) for _ in range(max([2, *groups]) + 1)]
    for order, group in groups.items():
        ladders.add_taylor_terms(sums[order], group, depth)
    return sums


def _momentum(axis: Axis, frequencies: Sequence[Scalar]) -> Iterator[tuple[Indices, int]]:
    """Each ζ_ij sqrt(ω_j/ω_i), rounded: exact roots of measured numbers would only slow the run."""
    for (high, low), zeta in axis.zeta.items():
        for i, j, signed in ((high, low, zeta.rational), (low, high, -zeta.rational)):
            square = signed**2 * frequencies[j].rational / frequencies[i].rational
            if size := (isqrt(int((square * 4 * 100**_DECIMALS).floor())) + 1) // 2:
                yield (i, j), -size if signed < 0 else size


def _notes(field: ForceField, order: int, last: int, coriolis: bool) -> Iterator[str]:
    if renamed := [f"w{k} is {x}" for k, x in enumerate(field.labels, 1) if x != str(k)]:
        yield (
            "Options and this output count every mode from 1. In `kato-form spectrum`, "
            f"{', '.join(renamed)}."
        )
    if not coriolis:
        yield "The Coriolis term is left out, as asked."
    elif field.axes is None:
        yield "The Coriolis term is left out: the input lacks its constants."
    else:
        yield (
            f"The Coriolis term is included, with zeta*sqrt(wj/wi) rounded to {_DECIMALS} decimals."
        )
        if not field.is_linear:
            yield "Watson's constant -(A + B + C)/4 is not: only `kato-form spectrum` adds it."
    yield "Energies are in cm-1, with hbar = 1. The molecule is at alpha = 1."
    if last > 2:
        yield "A term of degree d carries alpha^(d - 2)."
    if order > last:
        terms = "quartic terms" if last == 2 else f"terms of degree {last + 2}"
        yield f"Past order {last}, the series is that of the force field cut at its {terms}."
    if any(field.dipole.values()):
        yield "The dipole surface is saved with the result, for `kato-form spectrum`."


def _for_spectrum(field: ForceField) -> dict[str, object]:
    """What analysis/molecule.py reads back."""
    watson = None
    if field.is_linear:
        watson = 0.0
    elif field.axes:
        watson = -sum(float(axis.constant) for axis in field.axes) / 4
    return {
        "labels": field.labels,
        "bends": list(map(list, field.bends)),
        "watson": watson,
        "dipole": {
            f"mu_{axis}": [[*modes, float(value.rational)] for modes, value in surface.items()]
            for axis, surface in field.dipole.items()
        },
        "warnings": field.cautions,
    }
