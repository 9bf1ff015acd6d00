"""The table of algorithms. The command line reads it, so it imports nothing slow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kato_form.programs.algebra import Algebra


@dataclass(frozen=True)
class Algorithm:
    """A way to compute a method. Its template is templates/algorithms/NAME.frm.j2, with _ for -."""

    name: str
    method: str = "kato"
    takes_detuned: bool = False  # Blocks that join different unperturbed energies.
    takes_uniqueness: bool = False
    # Whether it runs without a mask, and with one, whose kept terms are not closed under products.
    masks: tuple[bool, bool] = (True, False)
    # It works on states and not with commutators, so gaps may depend on the state.
    on_states: bool = False
    # `auto` takes the highest rank that applies: the first number, or the second if there are
    # observables or integrals to transform.
    ranks: Callable[[Algebra], tuple[int, int]] = lambda _: (0, 0)
    # Gives the template its `prepared`, or None if the system lacks what `needs` describes.
    prepare: Callable[[Algebra], object | None] = lambda _: ()
    needs: str = ""


TABLE = (
    Algorithm("explicit", takes_uniqueness=True),
    Algorithm("triangle", takes_uniqueness=True),
    Algorithm("projector", ranks=lambda algebra: (2 if algebra.suits_z_table else 0, 0)),
    Algorithm(
        "flow",
        takes_detuned=True,
        takes_uniqueness=True,
        masks=(True, True),
        ranks=lambda _: (1, 1),
    ),
    Algorithm(
        "hypervirial",
        ranks=lambda _: (3, 0),
        prepare=lambda algebra: algebra.potential(),
        needs="one mode, and a perturbation in q alone",
    ),
    Algorithm(
        "bloch",
        takes_detuned=True,
        on_states=True,
        ranks=lambda algebra: (4 * algebra.suits_bloch[0], 4 * algebra.suits_bloch[1]),
    ),
    Algorithm("van-vleck", method="van-vleck", takes_detuned=True, masks=(True, True)),
    Algorithm("magnus", method="magnus", takes_detuned=True, masks=(True, True)),
    Algorithm("bloch", method="schrieffer-wolff", takes_detuned=True, on_states=True),
    Algorithm(
        "least-action",
        method="schrieffer-wolff",
        takes_detuned=True,
        masks=(False, True),
        prepare=lambda algebra: () if algebra.has_products else None,
        needs="a matrix, if single couplings are kept. For modes, use --method kato, van-vleck "
        "or magnus, which give the same through order 2",
    ),
)
