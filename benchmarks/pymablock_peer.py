"""Pymablock on the same problems. Prints its time without start-up, and the energies, as JSON.

python pymablock_peer.py operators|exact|floats quartic|henon ORDER
"""

from __future__ import annotations

import json
import sys
import time
from itertools import product
from typing import Any

import numpy as np
import sympy
from pymablock import block_diagonalize
from pymablock.number_ordered_form import NumberOperator
from pymablock.series import zero
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

# Each perturbation as (coefficient, power of q in each mode), and its lowest non-degenerate states.
PERTURBATIONS = {"quartic": [("1/4", (4,))], "henon": [("1", (2, 1)), ("-1/3", (0, 3))]}
STATES = {"quartic": [(0,), (1,), (2,)], "henon": [(0, 0)]}


def on_operators(name: str, order: int) -> list[Any]:
    modes = [BosonOp(f"a{j}") for j in range(len(STATES[name][0]))]
    perturbation = sum(
        sympy.Rational(number)
        * sympy.prod(
            ((a + Dagger(a)) / sympy.sqrt(2)) ** n for a, n in zip(modes, powers, strict=True)
        )
        for number, powers in PERTURBATIONS[name]
    )
    alpha = sympy.Symbol("alpha", real=True)
    hamiltonian = sum(Dagger(a) * a for a in modes) + alpha * perturbation
    energy = block_diagonalize(hamiltonian, symbols=[alpha])[0][0, 0, order].as_expr()
    numbers = [NumberOperator(a) for a in modes]
    return [
        energy.subs({alpha: 1, **dict(zip(numbers, state, strict=True))}).expand()
        for state in STATES[name]
    ]


def on_matrices(name: str, order: int, exact: bool) -> list[Any]:
    """In the smallest basis that leaves this order of these states exact."""
    degree, wanted = sum(PERTURBATIONS[name][0][1]), STATES[name]
    top = sum(wanted[-1]) + degree * (order // 2)
    size = top + degree + 1
    position = sympy.SparseMatrix(
        size, size, {(n, n + 1): sympy.sqrt(sympy.Rational(n + 1, 2)) for n in range(size - 1)}
    )
    powers = [(position + position.T) ** n for n in range(degree + 1)]
    states = sorted(
        (s for s in product(range(top + 1), repeat=len(wanted[0])) if sum(s) <= top), key=sum
    )
    perturbation = [
        [
            sum(
                sympy.Rational(number)
                * sympy.prod(powers[n][i, j] for n, i, j in zip(exponents, bra, ket, strict=True))
                for number, exponents in PERTURBATIONS[name]
            )
            if abs(sum(bra) - sum(ket)) <= degree
            else 0
            for ket in states
        ]
        for bra in states
    ]
    energies = [sum(state) + 1 for state in states]
    if exact:
        hamiltonian = [sympy.diag(*energies), sympy.Matrix(perturbation)]
    else:
        hamiltonian = [np.diag(energies).astype(float), np.array(perturbation, float)]
    labels = [int(state not in wanted) for state in states]
    global start
    start = time.perf_counter()
    block = block_diagonalize(hamiltonian, subspace_indices=labels, fully_diagonalize=[0])[0][
        0, 0, order
    ]
    return [0 if block is zero else sympy.expand(block[k, k]) for k in range(len(wanted))]


if __name__ == "__main__":
    kind, system, last = sys.argv[1], sys.argv[2], int(sys.argv[3])
    start = time.perf_counter()
    found = (
        on_operators(system, last)
        if kind == "operators"
        else on_matrices(system, last, kind == "exact")
    )
    seconds = time.perf_counter() - start
    print(
        json.dumps(
            {"seconds": seconds, "states": STATES[system], "energies": list(map(str, found))}
        )
    )
