"""Energy denominators in a normal form, each made once and shared."""

from __future__ import annotations

from functools import cached_property, lru_cache, reduce
from typing import Any
from weakref import WeakValueDictionary

from flint import fmpq

from kato_form.scalars.ratio import Ratio, factored, primitive
from kato_form.scalars.residues import Residues, residue_product, residues
from kato_form.scalars.scalar import Scalar, inverse
from kato_form.scalars.spelling import SharedSum
from kato_form.scalars.syntax import leads_with_minus, tree
from kato_form.scalars.variables import Variable

_GAPS: WeakValueDictionary[Scalar, Gap] = WeakValueDictionary()


class Gap(Scalar):
    """A sum with no common factor and a positive first term, or a lone number operator.

    Thousands of quotients share a few gaps, so a gap remembers whatever is worked out for it.
    """

    def __init__(self, value: Scalar) -> None:
        self.parts = value.parts
        self._inverse_powers: dict[tuple[int, int], Residues] = {}
        terms = SharedSum(tree(value))
        self.text = terms.text
        self.base = terms if len(terms) > 1 else terms[0].above[0].base

    @cached_property
    def number_operators(self) -> frozenset[str]:
        return super().number_operators

    @cached_property
    def parameters(self) -> frozenset[str]:
        return super().parameters

    @cached_property
    def is_real(self) -> bool:
        return self == self.conjugate()

    @cached_property
    def inverse(self) -> Scalar:
        return inverse(self)

    def inverse_residues(self, power: int, trial: int) -> Residues:
        if (found := self._inverse_powers.get((power, trial))) is None:
            found = residues(self.inverse, trial)
            if power > 1:
                half = self.inverse_residues(power // 2, trial)
                square = residue_product(half, half, trial)
                found = residue_product(square, found, trial) if power % 2 else square
            self._inverse_powers[power, trial] = found
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return _interned, (self.together(),)


@lru_cache(maxsize=16384)
def split_divisor(divisor: Scalar) -> tuple[Scalar, tuple[tuple[Gap, int], ...]]:
    """Write 1/divisor as factor/Π gap**power. Returns the factor, and the pairs (gap, power)."""
    if not divisor:
        raise ZeroDivisionError("division by zero")
    if not divisor.parameters and not divisor.number_operators:
        return inverse(divisor), ()
    divisor = divisor.together()
    common = _common_factor(divisor)
    rest = divisor * inverse(common)
    if len(rest.parts) == 1:
        factor, gaps = inverse(rest), []
    else:
        sign = -1 if leads_with_minus(rest) else 1
        factor, gaps = Scalar(sign), [(rest * sign, 1)]
    ratio = common.parts[()]
    if isinstance(ratio, Ratio):
        content, pieces = factored(ratio.numerator)
        factor *= Scalar(ratio.of(ratio.denominator / content))
        gaps += [(Scalar(ratio.of(piece)), count) for piece, count in pieces]
    else:
        factor *= Scalar(1 / ratio)
    kept = []
    for gap, count in gaps:
        if gap.number_operators or (gap.parameters and not gap.as_variable()):
            kept.append((_interned(gap), count))
        else:
            factor *= inverse(gap) ** count
    return factor, tuple(kept)


def _common_factor(value: Scalar) -> Scalar:
    """The rational function that leaves coprime polynomials beside the roots of a value."""
    factors = list(value.parts.values())
    if len(factors) == 1:
        return Scalar(factors[0])
    # With a spare variable to mark each factor, the common one is free of that variable.
    marker = Ratio.variable(Variable("", "real", ""))
    marked = reduce(lambda total, factor: total * marker + factor, factors)
    columns: dict[int, dict[tuple[int, ...], Any]] = {}
    for (place, *powers), number in marked.numerator.terms():
        columns.setdefault(int(place), {})[(0, *powers)] = number
    polynomials = map(marked.numerator.context().from_dict, columns.values())
    _, top = primitive(reduce(lambda x, y: x.gcd(y), polynomials))
    content = reduce(fmpq.gcd, marked.numerator.coeffs())
    return Scalar(Ratio.reduced(marked.variables, top * content, marked.denominator))


def _interned(value: Scalar) -> Gap:
    return _GAPS.get(value) or _GAPS.setdefault(value, Gap(value))
