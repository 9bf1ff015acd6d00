"""Qubits, Kerr terms and subspaces; and Bloch's recursion against the commutators."""

from __future__ import annotations

import tempfile
import warnings
from math import log10
from pathlib import Path
from random import Random
from unittest.mock import patch

from cases import Case
from measuring import KATO_FORM, heading, require, row, run, timed

import kato_form
from kato_form.programs import floating


def kerr(*names: str) -> str:
    return " + ".join(f"w{x}*N({x}) + d{x}*{x}†^2*{x}^2/2" for x in names)


def hubbard(sites: int) -> tuple[str, ...]:
    hop = f"u[j]†*u[j%{sites} + 1] + d[j]†*d[j%{sites} + 1]"
    text = f"sum(j, 1, {sites}, U*N(u[j])*N(d[j]) - t*({hop} + h.c.))"
    modes = f"u1..u{sites},d1..d{sites}=fermion"
    return "--hamiltonian", text, "--mode", modes, "--small", "t", "--subspace", "u[j]+d[j]=1"


ISING = "-sum(j, 1, 64, sz[j] + x*sx[j]*sx[j%64 + 1])"
TWO_KERR = f"{kerr('a', 'b')} + g*(a + a†)*(b + b†)"
COUPLER = f"{kerr(*'abc')} + (ga*(a + a†) + gb*(b + b†))*(c + c†) + g*(a + a†)*(b + b†)"
QUBITS = ("--mode", "a,b,c=boson", "--small", "ga,gb,g=2", "--subspace", "a,b<=1,c=0")
RING = "sum(j, 1, 30, w[j]*(p[j]^2 + q[j]^2)/2 + alpha*g*q[j]^2*q[j%30 + 1])"
MODELS = (
    Case("Rabi", ("--system", "rabi"), (8,)),
    Case("Ising ring of 64", ("--hamiltonian", ISING, "--small", "x"), (8,)),
    Case("two Kerr oscillators", ("--hamiltonian", TWO_KERR, "--small", "g"), (4, 8)),
    Case("Hubbard ring of 4", hubbard(4), (8,)),
    Case("Hubbard ring of 8", hubbard(8), (4,)),
    Case("two transmons and a coupler", ("--hamiltonian", COUPLER, *QUBITS), (4,)),
    Case("cubic ring of 30", ("--hamiltonian", RING), (2,)),
)


def models(limit: float) -> None:
    heading("Models", ["system", "order", "`run`", "over Hénon-Heiles 20", "`show`", "kB"])
    with tempfile.TemporaryDirectory() as folder:

        def seconds(arguments: tuple[str, ...], order: int) -> float:
            command = [*KATO_FORM, "run", *arguments, "--order", order, "-o", "out.json"]
            return timed(command, 10 * limit, folder)[0]

        unit = seconds(("--system", "henon"), 20)
        for case in MODELS:
            for order in case.orders:
                spent = seconds(case.arguments, order)
                shown, _ = timed([*KATO_FORM, "show", "out.json"], 10 * limit, folder)
                size = Path(folder, "out.json").stat().st_size // 1000
                row([case.name, order, spent, spent / unit, shown, size])


def matrix(path: Path, energies: list[object]) -> tuple[str, ...]:
    """A dense perturbation of small whole numbers."""
    random, rows = Random(len(energies)), range(len(energies))
    lower = [[random.randint(-5, 5) for _ in range(row + 1)] for row in rows]
    entries = [[lower[max(j, k)][min(j, k)] for k in rows] for j in rows]
    path.write_text(f"[matrix]\nenergies = {energies}\nperturbation = {entries}\n")
    return "--system", str(path)


def bloch(limit: float) -> None:
    heading("Bloch's recursion", ["system", "order", "flow", "bloch", "ratio"])
    with tempfile.TemporaryDirectory() as folder:
        spectra: dict[str, tuple[list[object], int]] = {
            "matrix of 50 rows": ([k * (k + 3) for k in range(50)], 8),
            "matrix of 6 levels with 5 rows each": ([(k // 5) ** 2 for k in range(30)], 8),
            "matrix of 4 symbolic energies": ([f"e{k}" for k in range(4)], 6),
        }
        cases = [
            Case(name, matrix(Path(folder, f"{k}.toml"), energies), (order,))
            for k, (name, (energies, order)) in enumerate(spectra.items())
        ]
        cases += [Case("Hénon-Heiles", ("--system", "henon"), (8,)), MODELS[0]]
        for name, arguments, (order,) in ((x.name, x.arguments, x.orders) for x in cases):
            flow, states = (
                run([*arguments, "--algorithm", x], order, 10 * limit) for x in ("flow", "bloch")
            )
            assert flow and states
            require(flow.result.hamiltonian == states.result.hamiltonian, name)
            row([name, order, flow.seconds, states.seconds, states.seconds / flow.seconds])


def digits(limit: float) -> None:
    """With the guard digits switched off, an exact run shows how many the arithmetic loses."""
    heading("Floating point", ["system", "order", "digits lost", "of the worst coefficient"])
    random = Random(1)
    lower = [[random.gauss() for _ in range(row + 1)] for row in range(30)]
    entries = [[lower[max(j, k)][min(j, k)] for k in range(30)] for j in range(30)]
    cases = [
        ("Hénon-Heiles", "henon", 32),
        ("quartic", "quartic", 40),
        ("water", "water", 6),
        ("dense floats, 30 rows", ([k + random.random() / 2 for k in range(30)], entries), 6),
    ]
    for name, system, order in cases:
        with warnings.catch_warnings(action="ignore"), patch.object(floating, "_GUARD_DIGITS", 0):
            exact, rounded = (
                kato_form.block_diagonalize(system, order, digits=x).hamiltonian[order].coefficients
                for x in (None, 38)
            )
        errors = {x: abs((rounded.get(x, 0) - value).as_fraction()) for x, value in exact.items()}
        sizes = {x: abs(value.as_fraction()) for x, value in exact.items()}
        shares = (
            max(errors.values()) / max(sizes.values()),
            max(errors[x] / sizes[x] for x in exact),
        )
        row([name, order, *(f"{max(0.0, 37.3 + log10(x)):.1f}" for x in shares)])
