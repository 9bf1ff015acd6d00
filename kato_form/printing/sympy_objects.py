"""Operators and series as SymPy objects."""

from __future__ import annotations

from collections.abc import Collection
from itertools import starmap
from typing import Any

from kato_form.modes.mode import Letter
from kato_form.modes.space import Term
from kato_form.operators import Scalar
from kato_form.operators.operator import AnyOperator
from kato_form.operators.series import Series


def operator_to_sympy(operator: AnyOperator, *, classical: bool = False) -> Any:
    """A `Matrix`, or a sum of Wick-ordered products of `BosonOp`s a, or a1, a2, …

    If `classical`, they are the commuting symbols a and ad, or a1, ad1, …
    """
    return _converted(operator, operator.parameters if classical else None)


def series_to_sympy(series: Series, *, classical: bool = False) -> Any:
    import sympy

    alpha, avoided = sympy.Symbol("alpha"), series.parameters if classical else None
    orders = [alpha**n * _converted(operator, avoided) for n, operator in enumerate(series)]
    return sum(orders[1:], orders[0]) if orders else sympy.Integer(0)


def amplitude_name(name: str, parameters: Collection[str]) -> str:
    """The symbol of a classical ladder operator, which must differ from every parameter."""
    while name in parameters:
        name += "_"
    return name


def _converted(operator: AnyOperator, classical_parameters: Collection[str] | None) -> Any:
    import sympy
    from sympy.physics.quantum.boson import BosonOp

    def factor(letter: Letter) -> Any:
        if classical_parameters is None:
            return BosonOp(letter.stem + letter.suffix, letter.shape != "dagger")
        return sympy.Symbol(amplitude_name(letter.code, classical_parameters))

    def product(term: Term, value: Scalar) -> Any:
        scale = sympy.Symbol("hbar") ** sympy.Rational(term.half_hbar, 2)
        factors = (factor(letter) ** letter.power for letter in operator.space.letters(term))
        return sympy.Mul(value.to_sympy(), scale, *factors)

    def array(matrix: AnyOperator) -> Any:
        entries = {tuple(key): value.to_sympy() for key, value in matrix.terms.items()}
        return sympy.Matrix(sympy.SparseMatrix(matrix.size, matrix.size, entries))

    return operator.written(lambda x: sympy.Add(*starmap(product, x.coefficients.items())), array)
