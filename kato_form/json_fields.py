"""Checked reading of JSON values."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from kato_form.errors import InputError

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


def half_hbar(data: Mapping[str, Any]) -> int:
    hbar: Any = data.get("hbar")
    if type(hbar) not in (int, float) or not abs(hbar) <= MAX_POWER or hbar * 2 % 1:
        raise InputError('"hbar" must be a whole or half-whole number')
    return int(2 * hbar)
