"""kato-form beside a straight transcription of the paper, and beside Pymablock."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from importlib.util import find_spec
from math import isclose, perm, prod
from pathlib import Path

from measuring import heading, require, row, run, timed

from kato_form import Operator, Scalar
from kato_form.files import shipped
from kato_form.form.discovery import find_form
from kato_form.form.resources import usable_cores
from kato_form.form.settings import Settings
from kato_form.operators import Monomial

TRANSCRIPTION_RUNS = (("henon", 8), ("henon", 10), ("quartic", 10))
PYMABLOCK_RUNS = (
    ("operators", "quartic", 3),
    ("operators", "quartic", 5),
    ("exact", "quartic", 4),
    ("exact", "quartic", 10),
    ("exact", "henon", 4),
    ("exact", "henon", 8),
    ("floats", "quartic", 24),
    ("floats", "henon", 20),
)


def transcription(limit: float) -> None:
    heading(
        "Against the straight transcription",
        ["system", "order", "transcription", "explicit", "default", "ratio"],
    )
    for system, order in TRANSCRIPTION_RUNS:
        script = shipped("form_scripts") / "explicit_wick.frm"
        defines = ["-d", f"SYSTEM={system}", "-d", f"ORDER={order}", "-d", "OUTPUT=out.txt"]
        with tempfile.TemporaryDirectory() as folder:
            seconds, _ = timed(
                [find_form(Settings()), f"-w{usable_cores()}", *defines, script], limit, folder
            )
            text = re.sub(r"[\s\\]", "", Path(folder, "out.txt").read_text())
        explicit, default = (
            run(["--system", system, "--algorithm", name], order, limit)
            for name in ("explicit", "auto")
        )
        assert explicit and default
        modes = default.result.hamiltonian[0].size
        found = {}
        for number, arguments in re.findall(rf"([-+]?[\d/]*)\*?Term\({order},([^)]*)\)", text):
            hbar, *powers = map(int, arguments.split(","))
            key = Monomial(Fraction(hbar), tuple(powers[::2][:modes]), tuple(powers[1::2][:modes]))
            found[key] = Fraction(number if number.strip("+-") else f"{number}1")
        require(found == default.result.hamiltonian[order].terms, f"the transcription, {system}")
        row(
            [
                system,
                order,
                seconds,
                explicit.seconds,
                default.seconds,
                f"{seconds / default.seconds:.0f}×",
            ]
        )


def pymablock(limit: float) -> None:
    if not find_spec("pymablock"):
        print("\nPymablock is not installed: pip install '.[benchmark]' adds it.")
        return
    columns = [
        "Pymablock on",
        "system",
        "order",
        "Pymablock",
        "without start-up",
        "kato-form",
        "FORM alone",
    ]
    heading("Against Pymablock", columns)
    for kind, system, order in PYMABLOCK_RUNS:
        ours = run(["--system", system], order, limit)
        assert ours
        times = [ours.seconds, ours.result.provenance["seconds"]]
        try:
            script = Path(__file__).with_name("pymablock_peer.py")
            seconds, text = timed([sys.executable, script, kind, system, order], limit)
        except subprocess.TimeoutExpired:
            row([kind, system, order, f"over {limit:g}", "", *times])
            continue
        theirs = json.loads(text)
        for state, energy in zip(theirs["states"], theirs["energies"], strict=True):
            exact = _expectation(ours.result.hamiltonian[order], state)
            agree = (
                isclose(float(exact), float(energy))
                if kind == "floats"
                else exact == Fraction(energy)
            )
            require(agree, f"Pymablock on {kind}, {system}, state {state}")
        row([kind, system, order, seconds, theirs["seconds"], *times])


def _expectation(operator: Operator[Monomial], state: list[int]) -> Scalar:
    return Scalar.sum(
        value * prod(map(perm, state, term.create))
        for term, value in operator.terms.items()
        if term.create == term.annihilate
    )
