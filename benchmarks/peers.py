"""kato-form beside a straight transcription of the paper, and beside Pymablock."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from importlib.util import find_spec
from math import isclose
from pathlib import Path

from measuring import expectation, heading, require, row, run, timed

from kato_form.files import shipped
from kato_form.form.discovery import find_form
from kato_form.form.resources import usable_cores
from kato_form.form.settings import Settings
from kato_form.operators import Monomial

TRANSCRIPTION_RUNS = (("henon", 8), ("henon", 10), ("quartic", 10))
PYMABLOCK_RUNS = (
    ("operators", "quartic", 3),
    ("operators", "quartic", 4),
    ("operators", "quartic", 5),
    ("exact", "quartic", 5),
    ("exact", "quartic", 10),
    ("exact", "henon", 4),
    ("exact", "henon", 8),
    ("floats", "quartic", 24),
    ("floats", "quartic", 64),
    ("floats", "henon", 20),
)


def transcription(limit: float) -> None:
    heading(
        "Against the straight transcription",
        ["system", "order", "transcription", "over explicit", "over the default"],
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
        ratios = (f"{seconds / ours.seconds:.0f}×" for ours in (explicit, default))
        row([system, order, seconds, *ratios])


def pymablock(limit: float) -> None:
    if not find_spec("pymablock"):
        print("\nPymablock is not installed: pip install '.[benchmark]' adds it.")
        return
    times = ["Pymablock", "over kato-form", "without start-up", "FORM alone"]
    heading("Against Pymablock", ["Pymablock on", "system", "order", *times])
    for kind, system, order in PYMABLOCK_RUNS:
        ours = run(["--system", system], order, limit)
        assert ours
        form_alone = ours.result.provenance["seconds"]
        try:
            script = Path(__file__).with_name("pymablock_peer.py")
            seconds, text = timed([sys.executable, script, kind, system, order], 3 * limit)
        except subprocess.TimeoutExpired:
            row([kind, system, order, f"over {3 * limit:g}", "", "", form_alone])
            continue
        theirs = json.loads(text)
        exact = [expectation(ours.result.hamiltonian[order], state) for state in theirs["states"]]
        agree = all(
            isclose(float(x), float(text)) if kind == "floats" else x == Fraction(text)
            for x, text in zip(exact, theirs["energies"], strict=True)
        )
        compared = [seconds, f"{seconds / ours.seconds:.2g}×", theirs["seconds"], form_alone]
        row([kind, system, order, *(compared if agree else ["results differ", "", "", ""])])


DRIVES = {
    "qubit": ("alpha*(D*sz/2 + A*cos(w*t)*sx/2)", (), (5, 9, 20)),
    "cat": (
        "w*ad*a + alpha*(g3*(a + ad)^3/3 - I*F*(a - ad)*cos(wd*t)) + alpha^2*g4*(a + ad)^4/4",
        ("--resonance", "2*a=wd"),
        (2, 4, 6),
    ),
}
# As in pymablock_drives.py.
DRIVE_VALUES = {"A": 2, "D": 3, "F": 2, "g3": 3, "g4": 5, "w": 7, "wd": 15}


def drives(limit: float) -> None:
    heading("Drives", ["system", "order", "kato-form", "Pymablock", "ratio", "equal"])
    script = Path(__file__).with_name("pymablock_drives.py")
    for name, (text, options, orders) in DRIVES.items():
        is_given_up = not find_spec("pymablock")
        for order in orders:
            ours = run(["--hamiltonian", text, "--mode", "t=time", *options], order, 5 * limit)
            assert ours
            cells: list[object] = ["", "", ""]
            try:
                if not is_given_up:
                    seconds, theirs = timed([sys.executable, script, name, order], 3 * limit)
                    last = ours.result.hamiltonian[order].subs(DRIVE_VALUES)
                    key = (0, (1, 0), (1, 0)) if name == "qubit" else (0, (0, 0), (0, 0))
                    is_equal = last.terms[key] == Fraction(theirs.strip())
                    cells = [seconds, f"{seconds / ours.seconds:.0f}×", "yes" if is_equal else "no"]
            except subprocess.TimeoutExpired:
                cells[0], is_given_up = f"over {3 * limit:g}", True
            row([name, order, ours.seconds, *cells])
