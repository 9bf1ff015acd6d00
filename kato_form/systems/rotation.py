"""The rotating frame in which resonant terms stand still."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mat

from kato_form.modes.space import Space
from kato_form.scalars.lattice import Vector

# For each slot that turns, its frequency as a multiple of each drive's.
Rates = dict[int, tuple[Fraction, ...]]


def rates_for(space: Space, shifts: Sequence[Vector]) -> Rates:
    """The frame that stops the terms with these shifts, and turns the earliest modes it can.

    If the shifts can add up to a wave alone, such as a slow drive or a beat, that wave remains.
    """
    waves = [space.first_slots[k] for k in space.drives]
    if not any(shift[j] for shift in shifts for j in waves):
        return {}
    columns = [*(j for j in range(space.slots) if j not in waves), *reversed(waves)]
    echelon, rank = fmpq_mat([[shift[j] for j in columns] for shift in shifts]).rref()
    rates = {}
    for row in echelon.tolist()[:rank]:
        weights = {j: Fraction(int(x.p), int(x.q)) for j, x in zip(columns, row, strict=True)}
        if (pivot := next(j for j in columns if weights[j])) not in waves:
            rates[pivot] = tuple(-weights[j] for j in waves)
    return rates
