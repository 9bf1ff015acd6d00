"""Declared resonances and blocks, as users write them."""

from __future__ import annotations

import numbers
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise, product
from math import lcm
from typing import Any, TypeVar, cast

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient, scalar_value
from kato_form.input.declarations import as_named, place_of
from kato_form.input.functions import measure
from kato_form.input.grammar import parse
from kato_form.input.limits import MAX_DEGREE
from kato_form.input.naming import MATRIX_MODE
from kato_form.input.tree import Node
from kato_form.input.waves import relation
from kato_form.modes.mode import Element
from kato_form.modes.space import ALL, Space, Term
from kato_form.operators import Scalar
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import is_never_positive
from kato_form.scalars.syntax import leads_with_minus
from kato_form.systems.partition import spelled
from kato_form.systems.system import System

Key = TypeVar("Key")
# A resonance may name a drive's frequency divided by up to this. Any other number is a mistake.
_MOST_PARTS = 12
# How often each mode, or one transition of it, takes part.
Counts = dict[tuple[int, Element], Fraction]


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


def declared_resonances(given: Iterable[object] | str, system: System) -> Iterator[Vector]:
    """The shifts of resonances such as 1,-2 or "a=2*b". A flat list of numbers is one of them."""
    items: list[object] = [given] if isinstance(given, str) else list(given)
    if items and all(isinstance(item, numbers.Number) for item in items):
        items = [items]
    if items and system.partition.joined_by == "blocks":
        raise InputError("resonances are for modes: for a matrix, give blocks")
    for item in items:
        is_named = isinstance(item, str) and "=" in item
        for counts in _equations(str(item), system) if is_named else [_numbered(item, system)]:
            yield from _shifts(counts, system.space, str(item)[:60])


def block_resonances(space: Space, labels: Vector) -> list[str]:
    """What keeps the rows with one label together, in a matrix that holds operators."""
    size = space[space.names.index(MATRIX_MODE)].size
    if len(labels) != size:
        raise InputError(
            f"blocks needs one label for each of the {size} rows, but has {len(labels)}"
        )
    pairs = ((row, labels.index(label)) for row, label in enumerate(labels))
    return [f"{MATRIX_MODE}[{row},{first}]=0" for row, first in pairs if row != first]


def sign_warnings(system: System) -> Iterator[str]:
    """For each resonance whose energies all add up, as s=w does if H0 is -w*sz/2."""
    space, partition = system.space, system.partition
    for shift in (*system.resonances, *system.keep) if partition.joined_by != "blocks" else ():
        shares = [w * n for w, n in zip(system.frequencies, shift, strict=False) if n]
        slots = [j for j, n in enumerate(shift) if n]
        modes = {bisect(space.first_slots, j) for j in slots}
        signs = {leads_with_minus(x) if x and measure(x)[0] == 1 else None for x in shares}
        if len(shares) == len(modes) > 1 and signs in ({True}, {False}):
            yield (
                f"The resonance {partition.written(shift)} is detuned by the sum of its "
                f"frequencies, {Scalar.sum(shares)}, so it keeps counter-rotating terms. A mode's "
                "name stands for the energy of its first quantum: if that is negative, as with "
                '-w*sz/2, put a minus sign before the name, as in "-s=wd"'
            )


def once(shifts: Iterable[Vector]) -> tuple[Vector, ...]:
    found: list[Vector] = []
    for shift in shifts:
        if shift not in found and tuple(-n for n in shift) not in found:
            found.append(shift)
    return tuple(found)


def _numbered(item: object, system: System) -> Counts:
    shift, space = integers(item, "a resonance", '1,-2; or names, as in "a=2*b"'), system.space
    if len(shift) != len(space):
        raise InputError(
            f"the resonance {spelled(shift)} needs one number for each mode, and the system has "
            f"{len(space)}"
        )
    frequencies = (system.frequencies[k] for k in space.first_slots)
    signed = [-n if is_never_positive(w) else n for n, w in zip(shift, frequencies, strict=True)]
    if not min(signed) < 0 < max(signed) and not min(shift) < 0 < max(shift):
        raise InputError(
            f"{spelled(shift)} is no resonance: it needs numbers of both signs, as in 1,-2 "
            "for w1 close to 2*w2"
        )
    return {(k, ()): Fraction(n) for k, n in enumerate(shift)}


def _equations(text: str, system: System) -> Iterator[Counts]:
    """a=b=c is two resonances."""
    sides = [parse(side, f"the resonance {text[:60]}") for side in text.strip("'\" ").split("=")]

    source: Any = system.source

    def transition(node: Node) -> tuple[int, int, Element] | Scalar:
        parts: Any = node.value if node.kind == "entry" else [str(node.value)]
        is_tone = parts[0] in (*source.get("tones", ()), "pi")
        if is_tone and place_of(as_named(system), parts[0]) is None:
            return _value_of(parts[0], system)
        return *_place(node, parts[0], system), tuple(parts[1:])

    for left, right in pairwise(sides):
        if not (form := linear_form(left, right, transition)) or (
            form[1] and not system.space.drives
        ):
            raise InputError(f'the resonance {text[:60]} must equate sums of modes, as in "a=2*b"')
        counts: Counts = defaultdict(Fraction, _drive_counts(form[1], system.space, text))
        for (place, sign, entry), count in form[0].items():
            counts[place, entry] += sign * count
        yield counts


def _drive_counts(frequency: Scalar, space: Space, text: str) -> Counts:
    if not frequency:
        return {}
    found = relation(frequency, [drive.frequency for drive in space.drives.values()])
    if not found or found[-1] > _MOST_PARTS:
        tones = [drive.name for drive in space.drives.values()]
        raise InputError(
            f"the resonance {text[:60]} must equate modes and the frequencies of the drive, "
            f'{", ".join(tones)}, as in "2*{space.names[0]}={tones[0]}"'
        )
    return {(k, ()): Fraction(n, found[-1]) for k, n in zip(space.drives, found, strict=False)}


def linear_form(
    left: Node, right: Node, key_of: Callable[[Node], Key | Scalar]
) -> tuple[dict[Key, Fraction], Scalar] | None:
    """left − right as a rational weight for each key, and a constant. None if it is not that.

    For a name that is a constant, `key_of` gives its value.
    """
    keys: dict[str, Key] = {}

    def lookup(node: Node) -> Scalar:
        if isinstance(key := key_of(node), Scalar):
            return key
        keys[f"mode {key}"] = key
        return Scalar.parameter(f"mode {key}")

    gap = scalar_value(left, lookup) - scalar_value(right, lookup)
    ones = dict.fromkeys(keys, 1)
    try:
        shares = {x: gap.subs(ones | {x: 2}) - gap.subs(ones) for x in keys}
    except ZeroDivisionError:
        return None
    constant = gap - Scalar.sum(Scalar.parameter(x) * n for x, n in shares.items())
    if constant.parameters & keys.keys() or not all(n.is_rational for n in shares.values()):
        return None
    return {keys[x]: share.as_fraction() for x, share in shares.items()}, constant


def _value_of(name: str, system: System) -> Scalar:
    values: Any = system.source.get("parameters", {})
    return parse_coefficient(values.get(name, name))


def _place(node: Node, name: str, system: System) -> tuple[int, int]:
    """A mode goes by its name, by the parameter that is its frequency, or as w1, w2, … The sign
    is −1 for a parameter that is minus the frequency, as in -w*sz/2."""
    space, source = as_named(system), cast(Any, system.source)
    if (place := place_of(space, name)) is not None:
        return place, 1
    for sign in (1, -1) if name in source.get("symbols", ()) else ():
        value = _value_of(name, system) * sign
        own = [k for k, j in enumerate(space.first_slots) if system.frequencies[j] == value]
        if len(own := [k for k in own if k not in space.drives]) == 1:
            return own[0], sign
    match = re.fullmatch(r"(?:w|ω|omega)_?([0-9]{1,3})", name)
    if (
        match
        and 0 < int(match[1]) <= len(space) - len(space.drives)
        and not (system.space[0].name and name in source.get("symbols", ()))
    ):
        return int(match[1]) - 1, 1
    raise node.error(f"{name} is no mode: the modes are {', '.join(space.names[:20])}")


def _shifts(counts: Counts, space: Space, text: str) -> Iterator[Vector]:
    """A mode with several levels takes part by each step from one level to the next."""
    scale = lcm(*(count.denominator for count in counts.values()))
    options = []
    for (k, entry), count in counts.items():
        if max(entry, default=0) >= (space[k].size or ALL):
            raise InputError(f"the resonance {text}: {space.names[k]} has no level {max(entry)}")
        steps = [entry] if entry else [(n + 1, n) for n in range(space[k].slots)]
        shifts = (space.shift(Term(0, ((k, step),))) for step in steps if count)
        options += [[[int(count * scale) * n for n in shift] for shift in shifts]] if count else []
    for chosen in product(*options):
        shift = tuple(map(sum, zip(*chosen, strict=True)))
        if not any(shift):
            raise InputError(f"the resonance {text} has the same on both sides")
        if max(map(abs, shift)) > MAX_DEGREE:
            raise InputError(f"the resonance {spelled(shift)} passes the limit of {MAX_DEGREE}")
        yield shift
