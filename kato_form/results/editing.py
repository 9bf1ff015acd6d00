"""New results from old ones: cut to a lower order, or with values for their parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from kato_form.errors import InputError
from kato_form.input.constants import free_parameter, parse_scalar, scalar_value
from kato_form.input.conversion import exact_number, is_sympy, to_tree
from kato_form.input.orders import free_parameters
from kato_form.operators import Scalar, ScalarLike, Series
from kato_form.results.result import Result
from kato_form.systems.positivity import assuming, still_positive


def truncated(result: Result, order: int) -> Result:
    """The result through a lower order. Its system stays whole, since that fixes the blocks."""
    if not 0 <= order <= result.order:
        raise InputError(f"the result has orders 0 to {result.order}, not {order}")
    cut = mapped(result, lambda series: series.truncated(order))
    generator = None if cut.generator is None else cut.generator.truncated(order - 1)
    return replace(cut, order=order, generator=generator, system=result.system)


def substituted(result: Result, values: Mapping[str, ScalarLike | str]) -> Result:
    """The result with numbers, such as `Fraction(1, 3)` or "sqrt(2)", for parameters."""
    if not values:
        return result
    system, known = result.system, parameters_of(result)
    if system is not None:
        # A parameter of a term beyond the order still matters to the errors of levels.
        known |= free_parameters(system)
    complex_names = complex_parameters_of(result)
    numbers = {name: _checked(name, value, known, complex_names) for name, value in values.items()}
    setting = ", ".join(f"{name} = {number}" for name, number in numbers.items())
    try:
        if system is not None:
            result = replace(result, system=assuming(system, still_positive(system, numbers)))
            after = replace(system, hamiltonian=system.hamiltonian.truncated(0).subs(numbers))
            degree = system.degree_growth[result.order] + 2 if result.order else 0
            system.partition.check_values(after.partition, degree)
        result = mapped(result, lambda series: series.subs(numbers))
    except ZeroDivisionError:
        raise InputError(
            f"cannot set {setting}: a denominator of the result vanishes there. "
            "Run again with these values, so that a resonance is kept"
        ) from None
    except InputError as error:
        raise InputError(f"cannot set {setting}: {error}") from None
    if result.system is None:
        return result
    notes = (*result.system.notes, f"Set after the run: {setting}.")
    earlier: Any = result.system.source.get("set", {})
    source = {**result.system.source, "set": earlier | {k: str(v) for k, v in numbers.items()}}
    later = result.system.later_orders
    later = later and tuple(operator.subs(numbers) for operator in later)
    system = replace(result.system, notes=notes, source=source, later_orders=later)
    return replace(result, system=system)


def mapped(result: Result, change: Callable[[Series], Series]) -> Result:
    """Change every series of a result and of its system."""

    def each(family: Mapping[str, Series]) -> dict[str, Series]:
        return {name: change(series) for name, series in family.items()}

    system = result.system
    return replace(
        result,
        hamiltonian=change(result.hamiltonian),
        generator=None if result.generator is None else change(result.generator),
        observables=each(result.observables),
        integrals=each(result.integrals),
        frame=None if result.frame is None else change(Series([result.frame]))[0],
        system=system
        and replace(
            system,
            hamiltonian=change(system.hamiltonian),
            observables=each(system.observables),
            integrals=each(system.integrals),
            uniqueness=None if system.uniqueness is None else change(system.uniqueness),
        ),
    )


def parameters_of(result: Result) -> frozenset[str]:
    """The parameters of a result and of its system."""
    return frozenset().union(*(series.parameters for series in _all_series(result)))


def complex_parameters_of(result: Result) -> frozenset[str]:
    return frozenset().union(*(series.complex_parameters for series in _all_series(result)))


def _all_series(result: Result) -> list[Series]:
    own = [result.generator, *result.observables.values(), *result.integrals.values()]
    return [
        result.hamiltonian,
        *filter(None, own),
        *(result.system.series if result.system else ()),
    ]


def _checked(
    name: str, value: ScalarLike | str, known: frozenset[str], complex_names: frozenset[str]
) -> Scalar:
    if name not in known:
        names = f"it has {', '.join(sorted(known))}" if known else "it has none"
        raise InputError(f"the result has no parameter {name!r}: {names}")
    if isinstance(value, str):
        number = parse_scalar(value)
    elif is_sympy(value):
        number = scalar_value(to_tree(value, f"the value of {name}"), free_parameter)
    else:
        number = value if isinstance(value, Scalar) else exact_number(value, f"the value of {name}")
    is_real = name not in complex_names
    if number.parameters or (is_real and number.imag):
        raise InputError(f"{name} must be a {'real ' * is_real}number, not {number}")
    return number
