"""Values of scalars: of functions, with parameters replaced, as numbers, and in SymPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, reduce
from itertools import starmap
from math import prod
from operator import truediv
from typing import Any

from flint import acb, arb, ctx, fmpq

from kato_form.errors import InputError
from kato_form.scalars.quotients import quotients
from kato_form.scalars.ratio import Polynomial, Ratio, Rational
from kato_form.scalars.scalar import I, Scalar, ScalarLike
from kato_form.scalars.syntax import leads_with_minus
from kato_form.scalars.variables import PI, Variable

FUNCTIONS = ("cos", "sin", "exp", "log")
_COSINES_OF_TWELFTHS = {0: Fraction(1), 2: Fraction(3, 4), 3: Fraction(1, 2), 4: Fraction(1, 4)}


def call(function: str, argument: Scalar) -> Scalar:
    """One of FUNCTIONS at a real argument (a positive one, for log)."""
    if argument.number_operators:
        raise InputError(f"{function}({argument}) cannot hold a number operator")
    # Equal arguments must be spelled alike, since the spelling names the variable.
    argument = argument.together()
    if argument.imag:
        raise InputError(f"{function}({argument}) needs a real argument")
    if function == "log" and not argument.parameters and not to_ball(argument, 16).real > 0:
        raise InputError(f"log({argument}) needs a positive argument")
    if (function, argument) in (("exp", Scalar(0)), ("log", Scalar(1))):
        return Scalar(int(function == "exp"))
    if function in ("cos", "sin"):
        twelfths = argument * 12 / Scalar.parameter("pi") - (6 if function == "sin" else 0)
        if twelfths.is_rational:
            angle = abs((twelfths.as_fraction() + 12) % 24 - 12)
            if angle == 6:
                return Scalar(0)
            for known, square in _COSINES_OF_TWELFTHS.items():
                if angle in (known, 12 - known):
                    return Scalar(square) ** Fraction(1, 2) * (1 if angle == known else -1)
        if leads_with_minus(argument):
            return call(function, -argument) * (1 if function == "cos" else -1)
    return Scalar(Ratio.variable(Variable(f"{function}({argument})", "call", function, argument)))


def evaluate(
    value: Scalar,
    rational: Callable[[Rational], Any],
    variable: Callable[[Variable], Any],
    function: Callable[[str, Any], Any],
    power: Callable[[Any, Fraction], Any],
    total: Callable[[list[Any]], Any] = sum,
    imaginary_unit: Any = None,
) -> Any:
    """Rebuild a scalar in another arithmetic, from that arithmetic's leaves."""

    def leaf(x: Variable) -> Any:
        if x.kind == "conjugate":
            return variable(x.conjugate()).conjugate()
        return function(x.name, whole(x.argument)) if x.kind == "call" else variable(x)

    def quotient(factor: Ratio | Rational) -> Any:
        if not isinstance(factor, Ratio):
            return rational(factor)
        leaves = {x: leaf(x) for x in factor.variables}

        def polynomial(terms: Polynomial) -> Any:
            return total([
                prod((leaves[x] ** n for x, n in powers.items()), start=rational(number))
                for number, powers in factor.monomials(terms)
            ])  # fmt: skip

        content, pieces = factor.denominator.factor()
        result = polynomial(factor.numerator / content)
        for piece, count in pieces:
            result = result / polynomial(piece) ** int(count)
        return result

    def root(base: int | Scalar, exponent: Fraction) -> Any:
        if base == -1 and imaginary_unit is not None:
            return imaginary_unit
        return power(whole(Scalar(base)), exponent)

    def whole(scalar: Scalar) -> Any:
        terms = [
            prod((root(base, n) for base, n in radical), start=quotient(factor))
            for radical, factor in scalar.parts.items()
        ]
        return total(terms) if terms else rational(fmpq(0))

    if not value.is_apart:
        return whole(value)
    gap_power = cache(lambda gap, exponent: whole(gap) ** exponent)
    return total([
        reduce(truediv, starmap(gap_power, gaps), whole(numerator))
        for gaps, numerator in quotients(value).items()
    ])  # fmt: skip


def substitute(
    value: Scalar, given: Mapping[str, ScalarLike], *, of_quanta: bool = False
) -> Scalar:
    """Replace parameters, or else number operators, in a scalar that is no sum of quotients."""
    names = (value.number_operators if of_quanta else value.parameters) & given.keys()
    values = {name: Scalar(given[name]) for name in names}
    if not values:
        return value

    def is_given(x: Variable) -> bool:
        return x.name in values and x.kind != "call" and (x.kind == "quanta") == of_quanta

    def at_numbers(factor: Ratio | Rational) -> Ratio | Rational:
        if not isinstance(factor, Ratio):
            return factor
        return factor.at({x: values[x.name].rational for x in factor.variables if is_given(x)})

    if all(x.is_rational for x in values.values()) and (of_quanta or _is_flat(value)):
        return Scalar.from_parts({radical: at_numbers(f) for radical, f in value.parts.items()})

    def power(base: Scalar, exponent: Fraction) -> Scalar:
        result = base**exponent
        if result.imag:
            raise InputError(f"these values put the negative number {base} under a root")
        return result

    def variable(x: Variable) -> Scalar:
        return values[x.name] if is_given(x) else Scalar(Ratio.variable(x))

    result: Scalar = evaluate(value, Scalar, variable, call, power, Scalar.sum, I)
    return result


def _is_flat(value: Scalar) -> bool:
    """Whether no parameter can stand under a root or in a function."""
    return all(
        all(isinstance(base, int) for base, _ in radical)
        and not (isinstance(factor, Ratio) and any(x.kind == "call" for x in factor.variables))
        for radical, factor in value.parts.items()
    )


def in_balls(value: Scalar, variable: Callable[[Variable], Any]) -> Any:
    """An `acb` at FLINT's working precision, given one for π and for each parameter."""
    return evaluate(
        value,
        acb,
        variable,
        lambda name, argument: getattr(argument, name)(),
        lambda base, n: base.root(n.denominator) ** n.numerator,
    )


def to_ball(value: Scalar, bits: int) -> Any:
    """The number as an `acb`, right to `bits` bits however much its terms cancel."""
    if value.number_operators:
        names = ", ".join(sorted(value.number_operators))
        raise InputError(f"the value depends on the number of quanta in {names}")
    if value.is_apart and value.is_rational:
        value = value.together()
    if value.parameters:
        raise InputError(f"no value is set for {', '.join(sorted(value.parameters))}")
    for doubling in range(12):
        with ctx.workprec((bits + 32) << doubling):
            ball = in_balls(value, lambda _: acb(arb.pi()))
        if not value or ball.rel_accuracy_bits() >= bits:
            break
    return ball


def to_mpmath(value: Scalar) -> Any:
    import mpmath

    ball = to_ball(value, mpmath.mp.prec + 8)
    real, imag = (
        mpmath.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag)
    )
    return mpmath.mpc(real, imag) if value.imag else real


def to_sympy(value: Scalar) -> Any:
    import sympy

    def symbol(x: Variable) -> Any:
        if x.kind == "quanta":
            return sympy.Symbol(f"N_{x.name}")
        return sympy.Symbol(x.name, complex=True) if x.is_complex else sympy.Symbol(x.name)

    return evaluate(
        value,
        lambda number: sympy.Rational(int(number.p), int(number.q)),
        lambda x: sympy.pi if x == PI else symbol(x),
        lambda name, argument: getattr(sympy, name)(argument),
        lambda base, n: base ** sympy.Rational(n.numerator, n.denominator),
        lambda terms: sympy.Add(*terms),
    )
