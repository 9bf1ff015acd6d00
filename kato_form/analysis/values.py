"""The numbers that users put into a result: α, ħ and parameters."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from kato_form.errors import InputError
from kato_form.input.constants import parse_scalar
from kato_form.input.conversion import exact_number
from kato_form.input.expressions import parameter_names
from kato_form.input.reading import meaning_of_alpha
from kato_form.operators import Scalar
from kato_form.results.editing import substituted
from kato_form.results.result import Result

Value: TypeAlias = "Scalar | Fraction | float | complex | str"
HBAR = Scalar.parameter("hbar")


def exact(value: Value, what: str) -> Scalar:
    """A float counts as the decimal that it prints as, and a SymPy number as its spelling."""
    if isinstance(value, Scalar | Fraction | int):
        return Scalar(value)
    if isinstance(value, complex):
        return exact_number(value, what)
    try:
        return parse_scalar(str(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def real_number(value: Value, what: str) -> Scalar:
    number = exact(value, what)
    if number.parameters or number.imag:
        raise InputError(f"{what} must be a real number, such as 0.1 or 1/sqrt(80), not {value}")
    if number and not 1e-30 < abs(float(number)) < 1e30:
        raise InputError(f"{what} must be 0, or between 1e-30 and 1e30 in size: rescale H")
    return number


def alpha_for(result: Result, alpha: Value | None) -> Scalar:
    """The value of α. It is 1 by default where the user did not write α."""
    if alpha is None and result.hamiltonian.shows_alpha and not meaning_of_alpha(result.system):
        raise InputError("no value is set for alpha: add --alpha VALUE")
    value = real_number(1 if alpha is None else alpha, "alpha")
    if value != 1 and result.system and "alpha" in parameter_names(result.system):
        raise InputError("alpha is an ordinary parameter here: give it with --set alpha=VALUE")
    return value


def prepared(result: Result, parameters: Mapping[str, Value] | None, *, numeric: bool) -> Result:
    """A quantum result with the values put in. If `numeric`, no parameter may be left."""
    if not result.mechanics.has_states:
        raise InputError(
            "this is a classical normal form, which has no quantum levels: run again without "
            "--classical, or print it in actions with `kato-form show`"
        )
    if parameters:
        result = substituted(result, {k: exact(v, k) for k, v in parameters.items()})
    if numeric and (unset := needed_parameters(result)):
        flags = " ".join(f"--set {name}=VALUE" for name in unset)
        raise InputError(f"no value is set for {', '.join(unset)}: add {flags}")
    return result


def without_time(
    result: Result, parameters: Mapping[str, Value] | None
) -> tuple[dict[str, Value], Scalar]:
    """The other parameters, and the time: its value, or else its symbol."""
    others = dict(parameters or {})
    for drive in result.hamiltonian[0].space.drives.values():
        if (name := drive.time) in others:
            return others, real_number(others.pop(name), name)
        return others, Scalar.parameter(name)
    return others, Scalar(0)


def needed_parameters(result: Result) -> list[str]:
    """Those of the input count too where gaps depend on the state, as they place the poles, and
    under a drive, whose frequency and phase the later orders need."""
    names = result.hamiltonian.parameters
    if (system := result.system) and (
        system.space.drives or not system.partition.has_constant_gaps
    ):
        names |= system.hamiltonian.parameters
    return sorted(names)


def planck(result: Result, hbar: Value, *, symbolic: bool = False) -> Scalar:
    """The value of ħ. If `symbolic`, the word `hbar` keeps it as a symbol."""
    value = HBAR if symbolic and hbar in ("hbar", "ħ") else real_number(hbar, "hbar")
    if value != HBAR and float(value) <= 0:
        raise InputError(f"hbar must be positive, not {hbar}")
    unperturbed = (result.system or result).hamiltonian[0]
    has_hbar = any(term.half_hbar for term in unperturbed.coefficients if term.factors)
    if value != 1 and not has_hbar:
        raise InputError(
            "this result has no hbar to set: its input was a matrix, or in units of hbar = 1"
        )
    return value
