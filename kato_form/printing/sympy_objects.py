"""Operators and series as SymPy objects."""

from __future__ import annotations

from collections.abc import Collection
from importlib import import_module
from typing import Any

from kato_form.errors import InputError
from kato_form.modes.mode import Letter
from kato_form.modes.space import Space
from kato_form.operators import Scalar
from kato_form.operators.operator import AnyOperator
from kato_form.operators.series import Series
from kato_form.printing.layout import Notation, ProgramTerm, shows_alpha
from kato_form.printing.static import static_space, written
from kato_form.printing.waves import TimeFactor

_MODULES = {
    "BosonOp": "boson",
    "FermionOp": "fermion",
    "Operator": "operator",
    "HermitianOperator": "operator",
}


def operator_to_sympy(operator: AnyOperator, *, classical: bool = False) -> Any:
    """A `Matrix`, or a sum of products of SymPy's operators, with creation operators first.

    If `classical`, they are the commuting symbols a and ad, or a1, ad1, …
    """
    return _converted(operator, Notation.of([operator]), operator.parameters if classical else None)


def series_to_sympy(series: Series, *, classical: bool = False) -> Any:
    import sympy

    alpha = sympy.Symbol("alpha") if shows_alpha(series) else 1
    notation, avoided = Notation.of(series), series.parameters if classical else None
    orders = [alpha**n * _converted(h, notation, avoided) for n, h in enumerate(series)]
    total = sum(orders[1:], orders[0]) if orders else sympy.Integer(0)
    return sympy.nfloat(total, series.digits) if series.digits else total


def module_of(sympy_class: str) -> str:
    return f"sympy.physics.quantum.{_MODULES.get(sympy_class, 'pauli')}"


def amplitude_names(space: Space, parameters: Collection[str]) -> dict[tuple[int, str], str]:
    """The symbols of classical ladder operators, which differ from all others."""
    names: dict[tuple[int, str], str] = {}
    for letter in (letter for letters in space.alphabets for letter in letters):
        name = letter.code
        while name in parameters or name in names.values():
            name += "_"
        names[letter.key] = name
    return names


def _converted(
    operator: AnyOperator, notation: Notation, classical_parameters: Collection[str] | None
) -> Any:
    import sympy
    from sympy.physics.quantum import Dagger

    space = static_space(operator.space)
    amplitudes = (
        {} if classical_parameters is None else amplitude_names(space, classical_parameters)
    )
    if amplitudes and not all(mode.has_classical_limit for mode in space):
        raise InputError("only bosons and oscillators can be written as commuting symbols")

    def factor(letter: Letter) -> Any:
        if amplitudes:
            return sympy.Symbol(amplitudes[letter.key])
        name, labels = letter.sympy
        if letter.entry:
            labels = ("{}[{},{}]".format(*labels, *letter.entry),)
        made = getattr(import_module(module_of(name)), name)(*labels)
        return Dagger(made) if letter.shape == "dagger" else made

    def coefficient(value: Scalar) -> Any:
        """With a†a for N, so that it does not commute with the operators that follow."""
        if not value.number_operators:
            return value.to_sympy()
        # No parameter can have such a name.
        marks = {name: Scalar.parameter(f"N({name})") for name in value.number_operators}
        counts = {
            mark.to_sympy(): sympy.Mul(*map(factor, space.alphabets[space.names.index(name)]))
            for name, mark in marks.items()
        }
        return value.at_quanta(marks).to_sympy().xreplace(counts)

    def product(word: ProgramTerm) -> Any:
        scale = sympy.Symbol("hbar") ** sympy.Rational(word.hbar)
        letters = (factor(x) ** x.power for x in word.letters)
        return sympy.Mul(coefficient(word.value), scale, _wave(word.wave), *letters)

    def array(matrix: AnyOperator) -> Any:
        entries = {k: sympy.Add(*map(product, x)) for k, x in notation.entries(matrix).items()}
        return sympy.Matrix(sympy.SparseMatrix(space[0].size, space[0].size, entries))

    return written(operator, lambda x: sympy.Add(*map(product, notation.words(x))), array)


def _wave(wave: TimeFactor | None) -> Any:
    import sympy

    if wave is None:
        return 1
    angle = wave.frequency.to_sympy() * sympy.Symbol(wave.time) + wave.phase.to_sympy()
    unit = sympy.I * wave.sign if wave.function == "exp" else 1
    return getattr(sympy, wave.function)(unit * angle)
