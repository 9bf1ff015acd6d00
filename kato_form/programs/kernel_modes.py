"""The modes as FORM sees them: fermions as qubits, and a pair of symbols for each slot."""

from __future__ import annotations

from typing import NamedTuple

from kato_form.modes.mode import Mode
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, Operator
from kato_form.operators.operator import collected


class KernelMode(NamedTuple):
    """`slots` number its symbols Bj and bj, from 1."""

    mode: Mode
    slots: range


def kernel_modes(space: Space) -> list[KernelMode]:
    return [
        KernelMode(mode.in_kernel(), range(start + 1, start + 1 + mode.slots))
        for mode, start in zip(space, space.first_slots, strict=True)
    ]


def translated(operator: AnyOperator, space: Space, *, back: bool) -> AnyOperator:
    """An operator on `space` with its fermions as qubits, by Jordan and Wigner, or `back` again.

    It goes one mode at a time, so that terms cancel before they multiply further.
    """
    fermions = [k for k, mode in enumerate(space) if mode.anticommutes]
    terms = operator.coefficients
    for k in fermions:
        images = []
        for term, value in terms.items():
            factors = dict(term.factors)
            has_string = bool(sum(j > k for j in space.odd_modes(term.factors)) % 2)
            for element, weight in space[k].kernel_form(factors.pop(k, ()), has_string, back=back):
                image = sorted({**factors, k: element}.items() if element else factors.items())
                images.append((Term(term.half_hbar, tuple(image)), value * weight))
        terms = collected(images)
    target = space if back else Space(mode.in_kernel() for mode in space)
    return Operator.over(target, terms.items()) if fermions else operator
