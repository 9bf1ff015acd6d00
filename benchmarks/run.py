"""Measure kato-form within one run, and print the tables as Markdown. Times are wall seconds."""

from __future__ import annotations

import os
import platform
import tempfile
from itertools import product
from operator import mul
from pathlib import Path

import click
import models
import peers
from cases import CASES
from measuring import KATO_FORM, Run, expectation, heading, require, row, run, timed

import kato_form
from kato_form.form.discovery import find_form
from kato_form.form.resources import usable_cores
from kato_form.form.settings import Settings
from kato_form.operators import Scalar
from kato_form.programs.algorithms import TABLE
from kato_form.programs.request import ALGORITHMS, METHODS

HENON = ["--system", "henon"]


def algorithms(limit: float) -> None:
    ways = {
        x.name: ["--method" if x.name in METHODS else "--algorithm", x.name]
        for x in TABLE
        if not x.on_states and x.masks[0]
    }
    heading("Methods and algorithms", ["system", "order", *ways, "auto took", "auto / best", "MB"])
    for case in CASES:
        for order in case.orders:
            default = run(case.arguments, order, 10 * limit)
            assert default and default.result.system
            cells: list[object] = []
            best = default.seconds
            for name, flags in ways.items():
                if name == default.result.algorithm:
                    cells.append(default.seconds)
                elif not _applies(name, default):
                    cells.append("")
                elif other := run([*case.arguments, *flags], order, limit):
                    require(_agrees(other.result, default.result), f"{name} on {case.name}")
                    cells.append(other.seconds)
                    best = min(best, other.seconds) if name in ALGORITHMS else best
                else:
                    cells.append(f"over {limit:g}")
            chosen = [default.result.algorithm, default.seconds / best, round(default.megabytes)]
            row([case.name, order, *cells, *chosen])


def scaling(limit: float) -> None:
    heading("Workers, on Hénon-Heiles", ["order", "1 worker", "2 workers", "ratio", "MB with 2"])
    for order in (28, 36):
        one, two = (run([*HENON, "--workers", count], order, 10 * limit) for count in (1, 2))
        assert one and two
        require(one.result == two.result, "one worker and two")
        row([order, one.seconds, two.seconds, one.seconds / two.seconds, round(two.megabytes)])


def overheads(limit: float) -> None:
    heading("Start-up", ["command", "seconds"])
    row(["`--help`", timed([*KATO_FORM, "--help"], limit)[0]])
    row(
        [
            "`run --system henon --order 4`",
            timed([*KATO_FORM, "run", *HENON, "--order", 4], limit)[0],
        ]
    )
    heading(
        "Checkpoints, on Hénon-Heiles at order 24",
        [
            "algorithm",
            "`run`",
            "`run --workdir`",
            "ratio",
            "FORM, no checkpoints",
            "FORM, checkpoints",
            "ratio",
        ],
    )
    for algorithm in ("projector", "flow"):
        job = [*HENON, "--algorithm", algorithm, "--order", 24]
        with tempfile.TemporaryDirectory() as folder:
            # Each repeat needs a new folder, or it would find the work done.
            fresh = ["sh", "-c", 'rm -rf work; exec "$@"', "sh", *KATO_FORM]
            command = [*fresh, "run", *job, "-o", "out.json"]
            # The difference is smaller than the machine's noise, so the two take turns.
            turns = [
                [timed([*command, *more], limit, folder)[0] for more in ([], ["--workdir", "work"])]
                for _ in range(3)
            ]
            plain, kept = map(min, zip(*turns, strict=True))
            bare, saving = _form_alone(job, fresh, Path(folder), limit)
        row([algorithm, plain, kept, kept / plain, bare, saving, saving / bare])


def _form_alone(job: list[object], fresh: list[str], folder: Path, limit: float) -> list[float]:
    """One thread and equal buffers: the emitted program, which saves nothing, and the real one."""
    timed([*fresh, "run", *job, "--workers", 1, "--workdir", "work"], limit, str(folder))
    real = (folder / "work" / "program.frm").read_text().splitlines(keepends=True)
    emitted = timed([*KATO_FORM, "emit", *job], limit)[1].splitlines(keepends=True)
    buffers = [line for line in real if line.startswith("#:")]
    (folder / "bare.frm").write_text("".join(buffers + [x for x in emitted if x[:2] != "#:"]))
    form = find_form(Settings())
    return [timed([form, name], limit, str(folder))[0] for name in ("bare.frm", "work/program.frm")]


def _applies(name: str, default: Run) -> bool:
    """Classical results of different methods have no traces to compare, so they are left out."""
    assert default.result.system
    if name in METHODS:
        return not default.result.system.classical
    return name != "hypervirial" or default.result.algorithm == name


def _agrees(other: kato_form.Result, default: kato_form.Result) -> bool:
    """Another method may differ from Kato's within a block, but not in the block's trace."""
    if other.hamiltonian == default.hamiltonian:
        return True
    return other.method != default.method and _traces(other) == _traces(default)


def _traces(result: kato_form.Result) -> list[Scalar]:
    """At each order, over the blocks that are low enough to involve every diagonal term."""
    assert result.system
    frequencies = [w.as_fraction() for w in result.system.frequencies]
    top = max(frequencies) * result.system.degree_bound / 2
    box = product(*(range(top // w + 1) for w in frequencies))
    states = [state for state in box if sum(map(mul, frequencies, state)) <= top]
    return [
        kato_form.Scalar.sum(expectation(x, state) for state in states) for x in result.hamiltonian
    ]


SECTIONS = {
    "algorithms": algorithms,
    "models": models.models,
    "bloch": models.bloch,
    "scaling": scaling,
    "overheads": overheads,
    "transcription": peers.transcription,
    "pymablock": peers.pymablock,
    "drives": peers.drives,
    "digits": models.digits,
}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--limit", default=20.0, show_default=True, help="Seconds before a run is given up.")
def main(sections: tuple[str, ...], limit: float) -> None:
    machine = f"{platform.machine()}, {usable_cores()} cores, load {os.getloadavg()[0]:.1f}"
    print(f"kato-form {kato_form.__version__}, Python {platform.python_version()}, {machine}")
    for name in sections or SECTIONS:
        SECTIONS[name](limit)


if __name__ == "__main__":
    main()
