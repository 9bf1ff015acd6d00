"""Degenerate modes, whose symmetry the numerical constants of a force field may break."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from kato_form.input.force_fields.field import ForceField, Indices, rounded
from kato_form.input.force_fields.linear import FERMI_GAP, restore_axial_symmetry

# In cm⁻¹: frequencies this close are one, and a splitting this small is not worth a warning.
_SAME, _HARMLESS = 0.01, 0.1


def degenerate_sets(frequencies: Sequence[float]) -> list[Indices]:
    sets: list[list[int]] = []
    for k in sorted(range(len(frequencies)), key=frequencies.__getitem__):
        if sets and frequencies[k] - frequencies[sets[-1][0]] < _SAME:
            sets[-1].append(k)
        else:
            sets.append([k])
    return [tuple(sorted(members)) for members in sets]


def settle_degeneracies(field: ForceField) -> None:
    """Make degenerate frequencies exactly equal, so that the couplings between them are kept."""
    if field.is_linear:
        restore_axial_symmetry(field)
        return
    frequencies = np.array([float(w) for w in field.frequencies])
    if not (sets := [x for x in degenerate_sets(list(frequencies)) if len(x) > 1]):
        return
    for members in sets:
        if len({field.frequencies[k] for k in members}) > 1:
            field.notes.append(f"Modes {field.named(members)} are given their mean frequency.")
            for k in members:
                field.frequencies[k] = rounded(frequencies[list(members)].mean())
    shifts = _fundamental_shifts(field, frequencies)
    splittings = [(np.ptp(np.linalg.eigvalsh(shifts[np.ix_(x, x)])), x) for x in sets]
    if split := [f"{field.named(x)} by {size:.3g}" for size, x in splittings if size > _HARMLESS]:
        field.warn(
            "The constants split fundamentals that should be degenerate, by about this much in "
            f"cm-1: modes {'; '.join(split)}. Their symmetry is not restored: check the run."
        )
    if field.is_semidiagonal and len(sets) > 1:
        field.warn(
            "Combinations of two different degenerate modes are split wrongly: their symmetry "
            "needs the quartic constants with four different indices, which this input lacks."
        )


def _fundamental_shifts(field: ForceField, frequencies: Any) -> Any:
    """The second-order matrix between fundamentals of equal frequency, without its resonant and
    Coriolis parts. Symmetry makes it a multiple of the identity in each degenerate set."""
    size = len(frequencies)
    cubic, shifts = np.zeros((size,) * 3), np.zeros((size, size))
    for indices, value in field.constants.items():
        for i, j, *rest in set(permutations(indices)) if len(indices) in (3, 4) else ():
            if len(rest) == 1:
                cubic[i, j, rest[0]] = float(value)
            elif rest[0] == rest[1]:
                shifts[i, j] += float(value) / 8
    shifts -= cubic @ (np.einsum("mkk->m", cubic) / frequencies) / 8
    pairs, own = frequencies[:, None] + frequencies, frequencies[:, None, None]
    gaps = np.where(abs(pairs - own) < FERMI_GAP, np.inf, pairs - own)
    return shifts - np.einsum("ikl,jkl->ij", cubic * (1 / gaps + 1 / (pairs + own)), cubic) / 16
