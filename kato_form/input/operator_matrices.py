"""Matrices whose entries hold operators or small parameters, as expressions on a mode of levels."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from kato_form.errors import InputError
from kato_form.input.declarations import Declarations
from kato_form.input.inference import inferred_modes
from kato_form.input.naming import MATRIX_MODE
from kato_form.input.oscillator_names import has_oscillators
from kato_form.input.tree import Node, Place
from kato_form.operators import AnyOperator, Entry, MatrixOperator, Scalar, Series

Entries = dict[tuple[int, int], Node]


def holds_operators(free: Sequence[Node], others: Sequence[Node], fixed: frozenset[str]) -> bool:
    """Whether these entries, of H0 and of the other matrices, have one reading as operators."""
    first, whole = (Node("sum", Place("", None), tuple(x)) for x in (free, [*free, *others]))
    if any(x.mode or x.kind in ("boson", "quanta") for x in whole.walk()):
        return True
    names = {name: node for name, node in whole.names().items() if name not in fixed}
    # In a matrix of numbers, Dagger(g) is a way to conjugate.
    with suppress(InputError):
        return has_oscillators(first, whole, fixed) or bool(inferred_modes(whole, names, {}))
    return any(x.kind == "dagger" and x.names().keys() & names.keys() for x in first.walk())


def with_matrix_mode(declarations: Declarations, size: int) -> Declarations:
    return Declarations.read({MATRIX_MODE: f"{size} levels"}) | declarations


def matrix_tree(orders: Sequence[Entries], label: str, *, counts_alpha: bool) -> Node:
    """Σ αᵏ |row⟩⟨column| entry, or the same without α."""
    whole = Place(label, Ellipsis)
    terms = []
    for k, entries in enumerate(orders):
        for (row, column), entry in entries.items():
            place = entry.place
            alphas = (Node("name", place, value="alpha"),) * (k * counts_alpha)
            unit = Node("entry", place, value=(MATRIX_MODE, row, column))
            terms.append(Node("product", place, (*alphas, unit, entry)))
    return Node("sum", whole, tuple(terms) or (Node("number", whole, value=Scalar(0)),))


def plain_if_alone(series: Series) -> Series:
    """A series on the matrix's mode alone becomes one of plain matrices."""
    if series[0].space.names != [MATRIX_MODE]:
        return series

    def plain(operator: AnyOperator) -> AnyOperator:
        size = operator.space[0].size or 0
        return MatrixOperator(
            size,
            (
                (Entry(*entry), value)
                for term, value in operator.coefficients.items()
                for entry in [e for _, e in term.factors]
                or zip(range(size), range(size), strict=True)
            ),
        )

    return series.like(map(plain, series))
