"""How an input was read, in a line or two for its user."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from string import digits
from typing import Any

from kato_form.input.declarations import Declarations
from kato_form.systems.subspace import Group, Subspace
from kato_form.systems.system import System

BY_DEGREE = (
    "The Hamiltonian has no alpha, so a term of degree d counts as order d - 2. "
    "It is recovered at alpha = 1."
)
_MOLECULE = "Cubic terms carry alpha, and quartic ones alpha^2. The molecule is at alpha = 1."
_MOST_NAMES = 12


def how_it_was_read(system: System) -> str:
    source: Any = system.source
    space, _ = system.partition.describe()
    kinds = groupby(system.space, key=lambda mode: mode.kind)
    if system.space[0].name:
        listed = (f"{kind} {_listed([mode.name for mode in modes])}" for kind, modes in kinds)
        space += f" ({'; '.join(listed)})"
    elif operators := [*source.get("operators", ()), *source.get("bosons", ())]:
        space += f" ({_listed(operators)})"
    values = source.get("parameters", {})
    names = [f"{x} = {values[x]}"[:30] if x in values else x for x in source.get("symbols", ())]
    parameters = f"the parameter{'s' * (len(names) > 1)} {_listed(names)}"
    order = meaning_of_alpha(system) or "The order is the power of alpha."
    text = f"Read as {space}, with {parameters if names else 'no parameters'}. {order}"
    if not (subspace := system.subspace):
        return text
    lines = [f"{text} The subspace is {_listed(list(subspace.conditions))}:"]
    return "\n  ".join([*lines, *reduced_modes(subspace)])


def reduced_modes(subspace: Subspace) -> Iterator[str]:
    """What the states of the result are in the original quanta: a line for each kind of group."""
    names, groups = subspace.whole.names, subspace.groups
    if subspace.whole[0].blocks_by == "rows":
        rows = [str(row) for (row,) in groups[0].states]
        own = f"rows 0 … {len(rows) - 1} are the rows" if rows[1:] else "one state, the row"
        yield f"{own} {', '.join(rows)} of the input"
        return
    kinds: dict[object, list[Group]] = {}
    for group in (group for group in groups if len(group.states) > 1):
        own_names = [names[k] for k in group.places]
        kinds.setdefault((_stems(group.name, own_names), group.states), []).append(group)
    for alike in kinds.values():
        first = alike[0]
        shown = first.name, *(names[k] for k in first.places)
        name, *members = _stems(first.name, shown[1:]) if alike[1:] else shown
        states = [",".join(map("{}={}".format, members, state)) for state in first.states]
        mode = subspace.space[subspace.space.names.index(first.name)]
        meanings = [f"level {n} is {state}" for n, state in enumerate(states)]
        if mode.size == 2:
            z = replace(mode, name=name).alphabet("")[1].code
            meanings = [f"{z} = +1 is {states[1]}", f"{z} = −1 is {states[0]}"]
        yield f"{_range([group.name for group in alike])} ({mode.kind}): {'; '.join(meanings)}"
    fixed = [
        f"{names[k]}={n}"
        for group in groups
        if len(group.states) == 1
        for k, n in zip(group.places, group.states[0], strict=True)
    ]
    if len(fixed) == len(names) - len(subspace.whole.drives):
        yield f"one state, {', '.join(fixed)}, so each operator is a number"
    elif fixed:
        yield f"dropped out, at {', '.join(fixed)}"


def _stems(name: str, members: Sequence[str]) -> tuple[str, ...]:
    """A group's name and its modes' names, without the number if they all end in the same."""
    names = name, *members
    stems = tuple(x.rstrip(digits) for x in names)
    numbers = {x.removeprefix(stem) for x, stem in zip(names, stems, strict=True)}
    return stems if len(numbers) == 1 else names


def _range(names: list[str]) -> str:
    stem = names[0].rstrip(digits)
    start = int(names[0].removeprefix(stem) or 0)
    is_run = len(names) > 2 and names == [f"{stem}{start + k}" for k in range(len(names))]
    return f"{names[0]} … {names[-1]}" if is_run else ", ".join(names)


def meaning_of_alpha(system: System | None) -> str:
    """What α stands for, if the user did not write it."""
    if system is None:
        return ""
    if small := Declarations.recorded(system.source).small:
        return small_parameters(small)
    return BY_DEGREE if BY_DEGREE in system.notes else _MOLECULE * ("force_field" in system.source)


def small_parameters(small: Mapping[str, int]) -> str:
    orders = [name + f" (order {order})" * (order > 1) for name, order in small.items()]
    return f"The order is the power of {_listed(orders)}."


def other_notes(system: System) -> str:
    return " ".join(note for note in system.notes if note != meaning_of_alpha(system))


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more} more" * (more > 0)
