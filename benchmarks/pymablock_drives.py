"""Pymablock on driven systems, in Floquet's space. Prints one coefficient of the last order.

python pymablock_drives.py qubit|cat ORDER
"""

from __future__ import annotations

import sys
from itertools import product
from typing import Any

import sympy
from pymablock import block_diagonalize
from pymablock.number_ordered_form import LadderOp, NumberOperator, NumberOrderedForm
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

A, D, F, g3, g4, w, wd, alpha = sympy.symbols("A D F g3 g4 w wd alpha", real=True)
a, wave = BosonOp("a"), LadderOp("m")
COSINE = (wave + Dagger(wave)) / 2


def raising(operator: Any, quanta: int) -> Any:
    return Dagger(operator) ** quanta if quanta > 0 else operator**-quanta


def qubit(order: int) -> Any:
    """The coefficient of σz."""
    field = A * COSINE / 2
    small = sympy.Matrix([[D / 2, field], [field, -D / 2]])
    hamiltonian = w * NumberOperator(wave) * sympy.eye(2) + alpha * small
    waves = sum(raising(wave, k) for k in range(-order, order + 1) if k)
    mask = sympy.Matrix(2, 2, [waves] * 4)
    last = block_diagonalize(hamiltonian, symbols=[alpha], fully_diagonalize=mask)[0][0, 0, order]
    return NumberOrderedForm.from_expr(last[0, 0]).as_expr()


def cat(order: int) -> Any:
    """The shift of the state with no quanta."""
    x = a + Dagger(a)
    first = g3 * x**3 / 3 - sympy.I * F * (a - Dagger(a)) * COSINE
    free = w * NumberOperator(a) + wd * NumberOperator(wave)
    hamiltonian = free + alpha * first + alpha**2 * g4 * x**4 / 4
    shifts = product(range(-3 * order, 3 * order + 1), range(-order, order + 1))
    mask = sympy.Matrix([[sum(raising(a, s) * raising(wave, k) for s, k in shifts if s + 2 * k)]])
    series = block_diagonalize(
        sympy.Matrix([[hamiltonian]]), symbols=[alpha], fully_diagonalize=mask
    )
    last = NumberOrderedForm.from_expr(series[0][0, 0, order][0, 0])
    diagonal = NumberOrderedForm(last.operators, {(0, 0): last.terms[(0, 0)]})
    return diagonal.as_expr().subs(NumberOperator(a), 0)


if __name__ == "__main__":
    found = {"qubit": qubit, "cat": cat}[sys.argv[1]](int(sys.argv[2]))
    print(found.subs({A: 2, D: 3, F: 2, g3: 3, g4: 5, w: 7, wd: 15, alpha: 1}).expand())
