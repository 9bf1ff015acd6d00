"""The series of a run, put together as its steps finish."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from kato_form.operators import AnyOperator, Series
from kato_form.programs.decoding import Decoder, read_expression
from kato_form.programs.floating import with_fractions
from kato_form.programs.plans import Calculation
from kato_form.programs.program import Step
from kato_form.programs.rendering import Output
from kato_form.programs.state_algebra import StateAlgebra
from kato_form.programs.state_decoding import StateDecoder


class Collector:
    """An output may come in several pieces, from the parts of the program, which add up."""

    def __init__(self, plan: Calculation) -> None:
        self._plan, algebra = plan, plan.algebra
        self._decoder = (
            StateDecoder(algebra) if isinstance(algebra, StateAlgebra) else Decoder(algebra)
        )
        self._expected = Counter(plan.outputs.values())
        self._pieces: dict[Output, list[str]] = defaultdict(list)
        self._operators: dict[Output, AnyOperator] = {}

    def read(self, step: Step, path: Path) -> Output | None:
        """Take in a finished step, and say which output it completed."""
        if not (output := self._plan.outputs.get(step.key)):
            return None
        self._pieces[output].append(with_fractions(read_expression(path)))
        if len(self._pieces[output]) < self._expected[output]:
            return None
        total = "+".join(self._pieces.pop(output)).replace("+-", "-")
        self._operators[output] = self._decoder.parsed(total)
        return output

    def series(self, kind: str, last: int, number: int = 0) -> Series:
        """Orders that the program leaves out are those that vanish by symmetry."""
        outputs = (Output(kind, number, order) for order in range(last + 1))
        series = self._plan.algebra.system.hamiltonian
        return series.like(
            self._operators[x] if x in self._expected else self._decoder.zero() for x in outputs
        )

    def named_series(self, kind: str, last: int, names: Iterable[str]) -> dict[str, Series]:
        return {name: self.series(kind, last, number) for number, name in enumerate(names)}
