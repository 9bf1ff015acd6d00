"""What a system takes to be positive, and whether given values keep it so."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import prod

from kato_form.errors import InputError
from kato_form.operators import Scalar
from kato_form.scalars.numerics import is_never_positive
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.roots import taken_positive
from kato_form.scalars.syntax import leads_with_minus
from kato_form.systems.system import System


def quantities(system: System) -> set[Scalar]:
    return set(system.positive_quantities or map(Scalar.parameter, system.positive))


def assuming(system: System, positive: Iterable[Scalar]) -> System:
    """The system with just these quantities taken to be positive."""
    listed = sorted(positive, key=str)
    names = sorted({name for quantity in listed for name in quantity.parameters})
    plain = listed == list(map(Scalar.parameter, names))
    return replace(
        system, positive=tuple(names), positive_quantities=() if plain else tuple(listed)
    )


def sign_of(term: Scalar, positive: set[Scalar]) -> set[Scalar]:
    """The factors that decide the sign of a single term, as one quantity: g*w, for 2*g*w/m**2."""
    (factor,) = term.parts.values()
    if not isinstance(factor, Ratio):
        return set()
    ((_, powers),) = factor.monomials(factor.numerator * factor.denominator)
    odd = {Scalar(Ratio.variable(variable)) for variable, n in powers.items() if n % 2}
    sign = prod(odd - positive, start=Scalar(-1 if leads_with_minus(term) else 1))
    return {sign} if sign.parameters else set()


def still_positive(system: System, values: Mapping[str, Scalar]) -> set[Scalar]:
    """What must be positive once these values are set. Refuses values that break an assumption."""
    left: set[Scalar] = set()
    for quantity in sorted(quantities(system), key=str):
        value = quantity.subs(values)
        if value == quantity:
            left.add(quantity)
        elif not is_never_positive(value):
            # Its roots are taken anew, and may now be split further.
            left |= taken_positive(value)
        elif value or system.positive_quantities or not _only_in_functions(quantity, system):
            raise InputError(
                f"the terms hold for positive {quantity} only, and it would be {value}"
            )
    return left


def _only_in_functions(parameter: Scalar, system: System) -> bool:
    """Older files list f where cos(f) was meant. Then f = 0 is safe, as the limit of positive f.

    A negative f is not: the input may have held sqrt(f^2), which left no trace.
    """
    terms = [value for series in system.series for h in series for value in h.coefficients.values()]
    inside = {x for value in terms for x in value.variables()}
    outside = {x for value in terms for x in value.variables(in_calls=False)}
    return parameter.as_variable() in inside - outside
