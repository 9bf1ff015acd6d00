"""Whole commands, timed."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import perm, prod
from pathlib import Path
from typing import Any

import kato_form
from kato_form.operators import Monomial, Operator, Scalar

KATO_FORM = (sys.executable, "-m", "kato_form")
# A command is repeated until this much time is spent on it, and its best time counts.
_SECONDS_OF_REPEATS, _MOST_REPEATS = 2, 5


@dataclass(frozen=True)
class Run:
    seconds: float
    result: kato_form.Result

    @property
    def megabytes(self) -> float:
        peak: Any = self.result.provenance["peak_memory"]
        return float(peak) / 2**20


def timed(command: Sequence[object], limit: float, folder: str | None = None) -> tuple[float, str]:
    """The best wall time and the output. Raises if the command fails or passes the limit."""
    times: list[float] = []
    while sum(times) < _SECONDS_OF_REPEATS and len(times) < _MOST_REPEATS:
        start = time.perf_counter()
        done = subprocess.run(
            list(map(str, command)),
            cwd=folder,
            capture_output=True,
            text=True,
            timeout=limit,
            check=True,
        )
        times.append(time.perf_counter() - start)
    return min(times), done.stdout


def run(arguments: Sequence[object], order: int, limit: float) -> Run | None:
    """One `kato-form run` that writes JSON. None if it passes the limit."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        try:
            seconds, _ = timed(
                [*KATO_FORM, "run", *arguments, "--order", order, "-o", output], limit
            )
        except subprocess.TimeoutExpired:
            return None
        return Run(seconds, kato_form.load(output))


def require(agree: bool, what: str) -> None:
    if not agree:
        sys.exit(f"The results differ, so their times mean nothing: {what}")


def heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n### {title}\n")
    row(columns)
    print("|" + "---|" * len(columns))


def row(cells: Iterable[object]) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def expectation(operator: Operator[Monomial], state: Sequence[int]) -> Scalar:
    return Scalar.sum(
        value * prod(map(perm, state, term.create))
        for term, value in operator.terms.items()
        if term.create == term.annihilate
    )
