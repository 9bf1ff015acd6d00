"""Check declared resonances, and refuse exact ones that the exact arithmetic would miss."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Sequence

from kato_form.errors import InputError
from kato_form.input.limits import MAX_DEGREE
from kato_form.operators import Scalar
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import hidden_relation
from kato_form.systems.system import System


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


def declared_resonances(given: Iterable[object] | str, size: int) -> tuple[Vector, ...]:
    """Each resonance once. A flat list of numbers is one resonance."""
    items: list[object] = [given] if isinstance(given, str) else list(given)
    if items and all(isinstance(item, numbers.Number) for item in items):
        items = [items]
    found: list[Vector] = []
    for item in items:
        shift = integers(item, "a resonance", "1,-2")
        if len(shift) != size:
            raise InputError(
                f"the resonance {spelled(shift)} needs one number for each mode, and the "
                f"system has {size}"
            )
        if not (any(n > 0 for n in shift) and any(n < 0 for n in shift)):
            raise InputError(
                f"{spelled(shift)} is no resonance: it needs numbers of both signs, as in 1,-2 "
                "for w1 close to 2*w2"
            )
        if max(map(abs, shift)) > MAX_DEGREE:
            raise InputError(f"the resonance {spelled(shift)} passes the limit of {MAX_DEGREE}")
        if shift not in found and tuple(-n for n in shift) not in found:
            found.append(shift)
    return tuple(found)


def resonance_notes(system: System) -> list[str]:
    """Say what each declared resonance keeps. Refuse a set of them that keeps everything."""
    if system.resonances and not system.charges:
        raise InputError(
            "these resonances, with any exact ones, keep every term, so nothing would be "
            "simplified: declare fewer, and check their signs and order"
        )
    notes = []
    for shift in system.resonances:
        gap = detuning(system.frequencies, shift)
        size = str(gap) if gap.parameters else f"{float(gap):.6g} {system.unit}".strip()
        notes.append(
            f"The resonance {spelled(shift)} is kept in the effective Hamiltonian. "
            f"Its detuning is {size}."
        )
    return notes


def check_no_hidden_resonance(frequencies: Sequence[Scalar]) -> None:
    if relation := hidden_relation(frequencies):
        involved = " and ".join(str(w) for w, n in zip(frequencies, relation, strict=True) if n)
        raise InputError(
            f"the frequencies {involved} are in exact resonance ({spelled(relation)}), but are "
            "not written so that it shows. Simplify them, or write one as a multiple of another"
        )


def detuning(frequencies: Sequence[Scalar], shift: Vector) -> Scalar:
    return Scalar.sum(w * n for w, n in zip(frequencies, shift, strict=True))


def spelled(shift: Iterable[int]) -> str:
    return ",".join(map(str, shift))
