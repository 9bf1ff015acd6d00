"""Warnings for denominators that are small against the couplings that they divide.

Couplings are judged at α = ħ = 1, with any symbolic parameter at 1. A denominator must also be
small against the level spacing, so that a strong perturbation alone raises no alarm.
"""

from __future__ import annotations

from kato_form.scalars.lattice import Vector
from kato_form.systems.denominators.close_rows import CloseRows
from kato_form.systems.denominators.hazard import Hazard, Search
from kato_form.systems.denominators.near_resonances import NearResonances
from kato_form.systems.denominators.poles import pole_warnings
from kato_form.systems.system import System

_SEARCHES: dict[str, type[Search]] = {"shifts": NearResonances, "rows": CloseRows}
# The coupling over the denominator at which to warn: if the run divides by it, and if not yet.
_STRONG, _VERY_STRONG = 0.1, 0.5
_MOST_WARNINGS = 5


def small_denominator_warnings(system: System) -> list[str]:
    """A message for each of the worst denominators, with the option that removes it."""
    if not system.partition.has_constant_gaps:
        return pole_warnings(system)
    search, order = _SEARCHES[system.space[0].blocks_by](system), system.hamiltonian.order
    worst: dict[Vector, Hazard] = {}
    for hazard in sorted(search.hazards(), key=lambda hazard: -hazard.ratio) if order else ():
        if hazard.ratio > (_STRONG if 2 * hazard.order <= order else _VERY_STRONG):
            worst.setdefault(hazard.subject, hazard)
    advice, unit = search.advice(list(worst)), f" {system.unit}".rstrip()
    is_named = not system.hamiltonian.shows_alpha
    scale = "the small parameters shrink to well" if is_named else "alpha is well"
    messages = [
        f"Small denominator: {pair} are only {(hazard := worst[subject]).gap:.3g}{unit} apart, and "
        f"coupled by {hazard.coupling:.3g}{unit} at order {hazard.order}. Unless {scale} below "
        f"{hazard.ratio ** (-1 / hazard.order):.2g}{' times this' * is_named}, "
        f"keep this coupling with {cure}"
        for subject, (pair, cure) in list(advice.items())[:_MOST_WARNINGS]
    ]
    if others := len(advice) - len(messages):
        messages.append(f"Other small denominators, less dangerous: {others}.")
    if messages and "force_field" in system.source and "auto" not in system.source:
        messages[0] += ". To find and keep the usual resonances at once, use --resonance auto"
    return messages
