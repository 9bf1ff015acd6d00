"""Random values for everything in a result that is no number."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from random import Random

from kato_form.errors import InputError
from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.results.editing import mapped
from kato_form.results.result import Result
from kato_form.scalars.evaluation import evaluate
from kato_form.scalars.quotients import quotient_sum, quotients
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.variables import Variable

_HBAR = "sqrt(hbar)"
# The digits of the values, attempt by attempt. The long ones are whole numbers. The short ones are
# fractions near 1, which suit a rounded result, and roots, whose arguments must be factored.
_LONG, _SHORT = 15, [4] * 30 + [2] * 30
# In characters. A longer number could take long to factor.
_LONGEST_UNDER_ROOT = 32


def sampled(result: Result, random: Random) -> tuple[Result, list[str]]:
    """The result and its system at a random point, and what a report should say of that."""
    is_rounded = result.digits is not None
    for length in _SHORT if is_rounded else [_LONG, *_SHORT]:
        sample = _Sample(random, length, is_rounded=is_rounded)
        try:
            return mapped(result, sample.series), sample.notes()
        except (InputError, ZeroDivisionError):
            continue
    raise InputError(
        "cannot verify: no random values suit the roots in this result. "
        "Give its parameters values with --set"
    )


class _Sample:
    """Values for √ħ, the parameters, and constants such as pi or exp(1).

    A run treats those constants as unknowns, so its identities hold for any value of them, as long
    as cos² + sin² = 1.
    """

    def __init__(self, random: Random, length: int, *, is_rounded: bool) -> None:
        self._random, self._length, self._is_rounded = random, length, is_rounded
        self._values: dict[str, Scalar] = {}
        self._gap, self._power = cache(self._scalar), cache(self._real_power)
        self._hbar = cache(lambda half: self._value(_HBAR) ** half)

    def series(self, series: Series) -> Series:
        return series.like(map(self._operator, series))

    def notes(self) -> list[str]:
        setting = ", ".join(f"{name} = {value}" for name, value in sorted(self._values.items()))
        bound = f"d*1e{1 - self._length}"
        chance = f". An error of degree d in these vanishes there with a chance of at most {bound}"
        note = f"Values were compared at the random point {setting}"
        return [note + chance * (not self._is_rounded)] * bool(setting)

    def _operator(self, operator: AnyOperator) -> AnyOperator:
        terms = operator.coefficients.items()
        if all(not term.half_hbar and _is_number(value) for term, value in terms):
            return operator
        values = ((term, self._scalar(value)) for term, value in terms)
        return operator.like(
            (Term(0, factors), x * self._hbar(half) if half else x) for (half, factors), x in values
        )

    def _scalar(self, value: Scalar) -> Scalar:
        if _is_number(value):
            return value
        if value.is_apart:
            return quotient_sum(
                (self._scalar(top), tuple((self._gap(gap), n) for gap, n in gaps))
                for gaps, top in quotients(value).items()
            )
        found: Scalar = evaluate(
            value, Scalar, self._variable, self._call, self._power, Scalar.sum, I
        )
        return found

    def _call(self, function: str, argument: Scalar) -> Scalar:
        if function not in ("cos", "sin"):
            return self._value(f"{function}({argument})")
        tangent = self._value(f"tan(({argument})/2)")
        return (1 - tangent**2 if function == "cos" else 2 * tangent) / (1 + tangent**2)

    def _variable(self, variable: Variable) -> Scalar:
        name = variable.name
        if variable.kind == "quanta":
            return Scalar.quanta(name)
        if variable.is_complex:
            return self._value(f"Re {name}") + I * self._value(f"Im {name}")
        return self._value(name)

    def _value(self, name: str) -> Scalar:
        if name not in self._values:
            top, bottom = self._random.sample(range(10 ** (self._length - 1), 10**self._length), 2)
            if name == _HBAR and self._is_rounded:
                # Near 1, or the terms with one power of ħ would drown those with another.
                top, bottom = top + 10, top
            elif name == _HBAR or self._length == _LONG:
                # ħ comes in high powers, where a denominator would cost much and add nothing.
                bottom = 1
            self._values[name] = Scalar(Fraction(top, bottom))
        return self._values[name]

    def _real_power(self, base: Scalar, exponent: Fraction) -> Scalar:
        is_long = len(str(base)) > _LONGEST_UNDER_ROOT
        if (is_long and self._length == _LONG) or (power := base**exponent).imag:
            raise InputError(f"{base} stands under a root")
        return power


def _is_number(value: Scalar) -> bool:
    return not value.is_apart and all(
        type(part) is not Ratio and all(type(base) is int for base, _ in radical)
        for radical, part in value.parts.items()
    )
