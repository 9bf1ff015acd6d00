"""Declared resonances and blocks, as users write them."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable

from kato_form.errors import InputError
from kato_form.input.limits import MAX_DEGREE
from kato_form.scalars.lattice import Vector
from kato_form.systems.partition import spelled


def integers(value: object, what: str, example: str) -> Vector:
    """Whole numbers, from a sequence or from text such as "1,-2"."""
    if isinstance(value, str):
        words = re.split(r"\s*,\s*|\s+", value.replace("−", "-").strip().strip("[]()").strip())
        if all(re.fullmatch(r"[-+]?[0-9]{1,18}", word) for word in words):
            return tuple(map(int, words))
    elif isinstance(value, Iterable):
        items = list(value)
        if all(isinstance(n, numbers.Integral) and not isinstance(n, bool) for n in items):
            return tuple(map(int, items))
    raise InputError(f"{what} must be whole numbers, as in {example}, not {str(value)[:60]!r}")


def declared_resonances(given: Iterable[object] | str) -> tuple[Vector, ...]:
    """Each resonance once. A flat list of numbers is one resonance."""
    items: list[object] = [given] if isinstance(given, str) else list(given)
    if items and all(isinstance(item, numbers.Number) for item in items):
        items = [items]
    found: list[Vector] = []
    for item in items:
        shift = integers(item, "a resonance", "1,-2")
        if max(map(abs, shift), default=0) > MAX_DEGREE:
            raise InputError(f"the resonance {spelled(shift)} passes the limit of {MAX_DEGREE}")
        if shift not in found and tuple(-n for n in shift) not in found:
            found.append(shift)
    return tuple(found)
