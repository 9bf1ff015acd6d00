"""Many modes, large matrices and the check, beside another checkout such as the last release.

MOLECULES is a folder with acoh_freq_anharm.log, from github.com/mott91/mace_gaussian_interface, and
naphthalene.inp, C2H4_quartic.inp and acetonitrile.inp, from github.com/berkelbach-group/VHCI.
"""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import factorial, prod
from pathlib import Path
from random import Random
from typing import NamedTuple

import click
from measuring import heading, require, row

HERE = Path(__file__).resolve().parent.parent
RING = "sum(j, 1, {0}, (1 + j/1009)*(p[j]^2 + q[j]^2)/2 + alpha*q[j]^2*q[j%{0} + 1])"
SPARSE = """
import numpy as np, scipy.sparse, kato_form
random, size = np.random.default_rng(1), {0}
places = random.integers(0, size, (2, 3 * size))
half = scipy.sparse.coo_matrix((random.integers(1, 10, 3 * size), places), shape=(size, size))
kato_form.block_diagonalize((np.arange(size), (half + half.T).tocsr()), 4, {1})
"""
TEN_STATES = "subspace=range(10)"
TWO_BLOCKS = "blocks=[0] * 10 + [1] * (size - 10)"
PHASES = """[matrix]
energies = [0, 1, 2, 3]
perturbation = [[0, "exp(I*f)", 0, 0], ["exp(-I*f)", 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]]
"""
Words = Sequence[object]


class Job(NamedTuple):
    """`theirs` is for a checkout that needs other words; with none, it cannot do the job."""

    name: str
    ours: Words
    theirs: Words | None = None
    fails: bool = False


def command(*words: object) -> Words:
    return "-m", "kato_form", *words


def run(order: int, *words: object, output: str = "out.json") -> Words:
    return command("run", *words, "--order", order, "-o", output)


def matrix(path: Path, size: int, *, measured: bool) -> Words:
    random, rows = Random(size), range(size)
    draw: Callable[[], float] = random.gauss if measured else lambda: random.randint(-9, 9)
    lower = [[draw() for _ in range(j + 1)] for j in rows]
    entries = [[lower[max(j, k)][min(j, k)] for k in rows] for j in rows]
    energies = [k + random.random() / 2 if measured else k for k in rows]
    path.write_text(f"[matrix]\nenergies = {energies}\nperturbation = {entries}\n")
    return "--system", path


def as_system_file(source: Path, path: Path) -> Words:
    """A .inp force field, for a checkout that does not read those."""
    modes, constants = source.read_text().split("Modes:")[1].split("Force_constants:")
    rows = [line.split() for line in modes.strip().splitlines()[1:]]
    terms = [f"{w}*(p{int(k) + 1}^2 + q{int(k) + 1}^2)/2" for k, w, _ in rows]
    for rank, *places, value in map(str.split, constants.strip().splitlines()[1:]):
        factors = "*".join(f"q{int(k) + 1}" for k in places)
        repeats = prod(map(factorial, Counter(places).values()))
        terms.append(f"alpha^{int(rank) - 2}*({value})*{factors}/{repeats}")
    path.write_text(f'hamiltonian = "{" + ".join(terms)}"\n[parameters]\nhbar = 1\n')
    return "--system", path


def jobs(molecules: Path, folder: Path) -> Iterator[Job]:
    acid, rings = molecules / "acoh_freq_anharm.log", molecules / "naphthalene.inp"
    yield Job("Acetic acid, order 2", run(2, "--force-field", acid))
    yield Job("Its `verify`", command("verify", "out.json"))
    typed = as_system_file(rings, folder / "naphthalene.toml")
    yield Job("Naphthalene, order 2", run(2, "--force-field", rings), run(2, *typed))
    yield Job("Its `levels --count 60`", command("levels", "out.json", "--alpha", 1, "--count", 60))
    yield Job("Its `spectrum`", command("spectrum", "out.json"), ())
    yield Job("Its `verify`", command("verify", "out.json"))
    for name, file in (("Ethylene", "C2H4_quartic.inp"), ("Acetonitrile", "acetonitrile.inp")):
        words = run(4, "--force-field", molecules / file, "--digits", 16)
        yield Job(f"{name}, 12 modes, order 4, `--digits 16`", words, ())
    for size in (200, 500):
        words = matrix(folder / f"whole{size}.toml", size, measured=False)
        yield Job(f"Dense integers, {size} rows, order 2", run(2, *words))
    small, large = (matrix(folder / f"floats{n}.toml", n, measured=True) for n in (50, 100))
    yield Job("Dense floats, 50 rows, order 4", run(4, *small))
    yield Job("Dense floats, 100 rows, order 4, `--digits 16`", run(4, *large, "--digits", 16), ())
    ours, theirs = (("-c", SPARSE.format(2000, x)) for x in (TEN_STATES, TWO_BLOCKS))
    yield Job("Sparse, 2000 rows, ten states, order 4", ours, theirs)
    yield Job("The same with 100,000 rows", ("-c", SPARSE.format(100_000, TEN_STATES)), ())
    for sites in (10, 100):
        yield Job(
            f"Cubic ring of {sites}, order 4", run(4, "--hamiltonian", RING.format(sites)), ()
        )
    yield Job("Hénon-Heiles, order 32", run(32, "--system", "henon"))
    yield Job("Its `verify`", command("verify", "out.json"))
    yield Job("Hénon-Heiles, order 48", run(48, "--system", "henon"))
    zeros = ", ".join([str([0] * 2001)] * 2001)
    text = f"[matrix]\nenergies = {[*range(2001)]}\nperturbation = [{zeros}]\n"
    (folder / "too_many.toml").write_text(text)
    yield Job("Refusing 2001 states", run(2, "--system", folder / "too_many.toml"), fails=True)
    product = "(p^2 + q^2)/2 + alpha*(q + p)^100*(q - p)^100*(q + p)^100"
    yield Job("Refusing a product of powers", run(2, "--hamiltonian", product), fails=True)
    (folder / "phases.toml").write_text(PHASES)
    yield Job("A matrix with `exp(I*f)`, order 6", run(6, "--system", folder / "phases.toml"))
    yield Job("Its `levels --set`", command("levels", "out.json", "--alpha", 0.1, "--set", "f=0.3"))


def measured(checkout: Path, words: Words, folder: Path, limit: float) -> tuple[float, int, int]:
    """Wall seconds, the megabytes of the largest process, and the exit status."""
    if "-o" in words:
        Path(folder, "out.json").unlink(missing_ok=True)
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, words)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    # On this signal kato-form ends its FORM processes too.
    timer = threading.Timer(limit, process.send_signal, [signal.SIGTERM])
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    timer.cancel()
    return time.perf_counter() - start, usage.ru_maxrss >> 10, status


def terms(folder: Path) -> str:
    """A short form of the result there. Reading it in this process would swell every later one."""
    digest = "import json, hashlib; h = json.load(open('out.json'))['hamiltonian']"
    digest += "; print(hashlib.sha256(json.dumps(h).encode()).hexdigest())"
    return subprocess.check_output([sys.executable, "-c", digest], cwd=folder, text=True)


@click.command(help=__doc__)
@click.argument("other", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("molecules", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.option("--limit", default=40.0, show_default=True, help="Seconds before OTHER is given up.")
@click.option("--only", default="", help="Just the jobs whose names match this, and what follows.")
def main(other: Path, molecules: Path, limit: float, only: str) -> None:
    heading("Large jobs", ["job", "other", "MB", "this", "MB", "speed-up"])
    with tempfile.TemporaryDirectory() as name:
        here, there, is_wanted = Path(name, "this"), Path(name, "other"), True
        here.mkdir(), there.mkdir()
        for job in jobs(molecules, Path(name)):
            is_run = not job.name.startswith("Its")
            is_wanted = bool(re.search(only, job.name)) if is_run else is_wanted
            if not is_wanted:
                continue
            seconds, size, status = measured(HERE, job.ours, here, 600)
            require(bool(status) == job.fails, f"{job.name} ended with the status {status}")
            cells: list[object] = ["", "", seconds, size, ""]
            if job.theirs != () and (is_run or Path(there, "out.json").exists()):
                allowed = max(limit, 2.5 * seconds)
                before, memory, status = measured(other, job.theirs or job.ours, there, allowed)
                cells[:2], cells[4] = [before, memory], f"{before / seconds:.1f}×"
                if before > allowed:
                    cells[:2], cells[4] = (
                        [f"over {allowed:.0f}", ""],
                        f"over {allowed / seconds:.0f}×",
                    )
                elif "-o" in job.ours and not job.fails:
                    require(not status and terms(here) == terms(there), job.name)
            row([job.name, *cells])


if __name__ == "__main__":
    main()
