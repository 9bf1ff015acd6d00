"""The series of a run, put together as its steps finish."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from kato_form.operators import AnyOperator, Series
from kato_form.programs.decoding import Decoder
from kato_form.programs.plans import Calculation
from kato_form.programs.program import Step
from kato_form.programs.rendering import Output


class Collector:
    def __init__(self, plan: Calculation) -> None:
        self._plan = plan
        self._decoder = Decoder(plan.algebra)
        self._operators: dict[Output, AnyOperator] = {}

    def read(self, step: Step, path: Path) -> Output | None:
        """Take in a finished step, and say which output it was."""
        output = self._plan.outputs.get(step.key)
        if output:
            self._operators[output] = self._decoder.operator(path)
        return output

    def series(self, kind: str, last: int, number: int = 0) -> Series:
        """Orders that the program leaves out are those that vanish by symmetry."""
        planned = set(self._plan.outputs.values())
        outputs = (Output(kind, number, order) for order in range(last + 1))
        series = self._plan.algebra.system.hamiltonian
        return series.like(
            self._operators[x] if x in planned else self._decoder.zero() for x in outputs
        )

    def named_series(self, kind: str, last: int, names: Iterable[str]) -> dict[str, Series]:
        return {name: self.series(kind, last, number) for number, name in enumerate(names)}
