"""How an input was read, in a line or two for its user."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from kato_form.input.declarations import Declarations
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
    return f"Read as {space}, with {parameters if names else 'no parameters'}. {order}"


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
