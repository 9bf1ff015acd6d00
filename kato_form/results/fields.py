"""Checked reading of JSON values, and the JSON form of a series of terms."""

from __future__ import annotations

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.operators import BosonOperator, Entry, MatrixOperator, Monomial, Scalar, Series

# Far beyond any run. They keep a damaged number from filling the memory.
MAX_ORDER = 100_000
MAX_POWER = 1_000_000
_REQUIRED = object()
_KINDS = {
    str: "a string",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


class Space(NamedTuple):
    """What the terms act on: `size` modes, or the `size` rows of a matrix; and which
    names in their coefficients are complex."""

    is_matrix: bool
    size: int
    complex_names: tuple[str, ...] = ()


def field(data: Mapping[str, Any], key: str, kind: type, default: Any = _REQUIRED) -> Any:
    if data.get(key) is None:
        if default is _REQUIRED:
            raise InputError(f'"{key}" is missing')
        return default
    if type(data[key]) is not kind:
        raise InputError(f'"{key}" must be {_KINDS[kind]}, not {excerpt(data[key])}')
    return data[key]


def count(data: Mapping[str, Any], key: str, lowest: int, highest: int) -> int:
    value: int = field(data, key, int)
    if not lowest <= value <= highest:
        raise InputError(f'"{key}" must be from {lowest} to {highest}, not {value}')
    return value


def strings(data: Mapping[str, Any], key: str) -> tuple[str, ...]:
    values = field(data, key, list, [])
    if not all(isinstance(value, str) for value in values):
        raise InputError(f'"{key}" must be a list of strings')
    return tuple(values)


def integers(values: Any, key: str, length: int) -> tuple[int, ...]:
    if type(values) is not list or len(values) != length or set(map(type, values)) != {int}:
        raise InputError(f'"{key}" needs a list of {length} whole numbers, not {excerpt(values)}')
    return tuple(values)


def excerpt(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 130 else f"{text[:127]}..."


def series_to_json(series: Series) -> list[dict[str, object]]:
    """The terms of every order, sorted by order and then by their other fields."""
    return [
        {"order": order, **_key_to_json(key), "coefficient": str(operator.terms[key])}
        for order, operator in enumerate(series)
        for key in sorted(operator.terms)
    ]


def series_from_json(terms: Any, name: str, length: int, space: Space) -> Series:
    """A series of `length` orders. An order with no terms is zero."""
    if type(terms) is not list:
        raise InputError(f'"{name}" must be a list of terms, not {excerpt(terms)}')
    orders: list[dict[Any, Scalar]] = [{} for _ in range(length)]
    for number, term in enumerate(terms, start=1):
        try:
            if type(term) is not dict:
                raise InputError("a term must be an object")
            known = orders[count(term, "order", 0, length - 1)]
            key = _entry(term, space.size) if space.is_matrix else _monomial(term, space.size)
            if key in known:
                raise InputError("it repeats an earlier term")
            known[key] = coefficient(field(term, "coefficient", str), space)
        except InputError as error:
            raise InputError(f'term {number} of "{name}", {excerpt(term)}: {error}') from None
    kind = MatrixOperator if space.is_matrix else BosonOperator
    return Series(kind(space.size, known) for known in orders)


def _key_to_json(key: Monomial | Entry) -> dict[str, object]:
    if isinstance(key, Entry):
        return {"row": key.row, "column": key.column}
    hbar = int(key.hbar) if key.hbar.denominator == 1 else float(key.hbar)
    return {"hbar": hbar, "create": list(key.create), "annihilate": list(key.annihilate)}


def _entry(term: Mapping[str, Any], size: int) -> Entry:
    return Entry(count(term, "row", 0, size - 1), count(term, "column", 0, size - 1))


def _monomial(term: Mapping[str, Any], size: int) -> Monomial:
    hbar: Any = term.get("hbar")
    if type(hbar) not in (int, float) or not abs(hbar) <= MAX_POWER or hbar * 2 % 1:
        raise InputError('"hbar" must be a whole or half-whole number')
    create = integers(term.get("create"), "create", size)
    annihilate = integers(term.get("annihilate"), "annihilate", size)
    if min(create + annihilate) < 0 or max(create + annihilate) > MAX_POWER:
        raise InputError(f"the powers of ladder operators must be from 0 to {MAX_POWER}")
    return Monomial(Fraction(hbar), create, annihilate)


def coefficient(text: str, space: Space) -> Scalar:
    try:
        return parse_coefficient(text, space.complex_names)
    except (ValueError, ZeroDivisionError, RecursionError) as error:
        raise InputError(f"its coefficient cannot be read ({str(error)[:300]})") from None
