"""This checkout beside another, such as the last release: the same terms, and no slower."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import click
from cases import CASES
from measuring import heading, require, row

import kato_form

HERE = Path(__file__).resolve().parent.parent


def timed(checkout: Path, arguments: list[str], folder: str) -> tuple[float, object]:
    command = [sys.executable, "-m", "kato_form", "run", *arguments, "-o", "out.json"]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    # By value, since symbolic denominators may be written together or apart.
    return seconds, kato_form.load(Path(folder, "out.json")).hamiltonian


@click.command(help=__doc__)
@click.argument("other", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.option("--repeats", default=3, show_default=True, help="Turns of each; the best counts.")
def main(other: Path, repeats: int) -> None:
    heading("Against another checkout", ["system", "order", "other", "this", "ratio"])
    ratios = []
    for case in CASES:
        arguments = [*case.arguments, "--order", str(case.orders[-1])]
        with tempfile.TemporaryDirectory() as folder:
            turns = [[timed(x, arguments, folder) for x in (other, HERE)] for _ in range(repeats)]
        require(turns[0][0][1] == turns[0][1][1], f"the two checkouts on {case.name}")
        theirs, ours = (min(seconds for seconds, _ in side) for side in zip(*turns, strict=True))
        ratios.append(ours / theirs)
        row([case.name, case.orders[-1], theirs, ours, ratios[-1]])
    print(f"\nThe geometric mean of the ratios is {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    main()
