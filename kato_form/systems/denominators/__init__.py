"""Warnings for denominators that are small against the couplings that they divide.

Couplings are judged at α = ħ = 1, with any symbolic parameter at 1. A denominator must also be
small against the level spacing, so that a strong perturbation alone raises no alarm.
"""

from __future__ import annotations

from kato_form.input.resonances import spelled
from kato_form.scalars.lattice import Vector
from kato_form.systems.denominators.hazard import Hazard
from kato_form.systems.denominators.matrices import matrix_hazards, merged_blocks
from kato_form.systems.denominators.oscillators import oscillator_hazards
from kato_form.systems.system import System

# The coupling over the denominator at which to warn: if the run divides by it, and if not yet.
_STRONG, _VERY_STRONG = 0.1, 0.5
_MOST_WARNINGS = 5


def small_denominator_warnings(system: System) -> list[str]:
    """A message for each of the worst denominators, with the option that removes it."""
    search = matrix_hazards if system.is_matrix else oscillator_hazards
    order = system.hamiltonian.order
    worst: dict[Vector, Hazard] = {}
    for hazard in sorted(search(system), key=lambda hazard: -hazard.ratio) if order else ():
        if hazard.ratio > (_STRONG if 2 * hazard.order <= order else _VERY_STRONG):
            worst.setdefault(hazard.subject, hazard)
    if not system.is_matrix:
        # Keeping 1,-2 keeps 2,-4 as well.
        multiples = {tuple(k * n for n in shift) for shift in worst for k in range(2, order + 2)}
        worst = {shift: hazard for shift, hazard in worst.items() if shift not in multiples}
    shown = list(worst.values())[:_MOST_WARNINGS]
    cure = merged_blocks(system, list(worst)) if system.is_matrix and worst else ""
    messages = [_message(system, hazard, cure) for hazard in shown]
    if len(worst) > len(shown):
        messages.append(f"Other small denominators, less dangerous: {len(worst) - len(shown)}.")
    return messages


def _message(system: System, hazard: Hazard, blocks: str) -> str:
    unit = f" {system.unit}" if system.unit else ""
    if system.is_matrix:
        subject = "states {} and {} are".format(*hazard.subject)
        cure = f"blocks = [{blocks}]"
    else:
        sides = (
            " + ".join(
                f"{n}*" * (n > 1) + f"w{k}"
                for k, m in enumerate(hazard.subject, 1)
                if (n := m * s) > 0
            )
            for s in (1, -1)
        )
        subject = f"{' and '.join(sides)} are"
        cure = f"--resonance {spelled(hazard.subject)}"
    return (
        f"Small denominator: {subject} only {hazard.gap:.3g}{unit} apart, and coupled by "
        f"{hazard.coupling:.3g}{unit} at order {hazard.order}. Unless alpha is well below "
        f"{hazard.ratio ** (-1 / hazard.order):.2g}, keep this coupling with {cure}"
    )
