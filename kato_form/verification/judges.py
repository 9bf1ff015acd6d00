"""Whether a result agrees with what was recomputed: exactly, or to the digits that it claims."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from math import floor, inf, log
from typing import Any

from flint import acb, arb, ctx

from kato_form.operators import Scalar, Series
from kato_form.scalars.evaluation import to_ball
from kato_form.scalars.scalar import Radical
from kato_form.systems.system import System
from kato_form.verification.graded import root
from kato_form.verification.numbers import Rounded
from kato_form.verification.report import Report, listed

# Non-zero values, each as the factor beside each of its roots.
Values = Iterable[Mapping[Radical, Any]]
# The digits that rounding may cost a run, unless that is over half of them.
_LOST_DIGITS = 4


class Judge:
    def __init__(self, report: Report) -> None:
        self.report = report

    def compare(self, name: str, order: int, fault: str, errors: Values, values: Values) -> None:
        """Of one order of the named series, or of a part of it. `values` has both sides."""
        if any(errors):
            self.report.fail(order, f"{name} {fault}")

    def conclude(self) -> None:
        """Called when everything has been compared."""


@dataclass
class _Agreement:
    """Sizes are decimal logarithms of largest magnitudes, since floats could overflow."""

    size: float = -inf
    error: float = -inf
    fault: str = ""


class Tolerant(Judge):
    """Each order's largest error must be small beside its largest value."""

    def __init__(self, report: Report, digits: int, sampled: System) -> None:
        super().__init__(report)
        self._digits, self._system, self._bits = digits, sampled, Rounded(digits).bits
        self._required = max(digits - _LOST_DIGITS, (digits + 1) // 2)
        self._records: dict[tuple[str, int], _Agreement] = {}
        self._root = cache(lambda radical: to_ball(root(radical).value, self._bits))

    def compare(self, name: str, order: int, fault: str, errors: Values, values: Values) -> None:
        record = self._records.setdefault((name, order), _Agreement())
        record.size = max(record.size, self._size(values))
        if (error := self._size(errors)) > record.error:
            record.error, record.fault = error, fault

    def conclude(self) -> None:
        agreed, vanishing = float(self._digits), []
        for (name, order), record in self._records.items():
            if record.error == -inf:
                continue
            digits = record.size - record.error
            # If an order cancels altogether, rounding is all that is left of it.
            if digits < 1 and record.size < self._expected_size(name, order) - self._required:
                vanishing.append(f"order {order} of {name}")
                continue
            agreed = min(agreed, digits)
            if digits < self._required:
                self.report.fail(
                    order,
                    f"{name} {record.fault}: only {max(floor(digits), 0)} of its {self._digits} "
                    f"digits agree, and {self._required} must",
                )
        self.report.checked.append(
            f"The result is rounded to {self._digits} digits, and {floor(agreed)} of them agree. "
            f"No error may pass 1e-{self._required} of the largest value in its order"
        )
        if vanishing:
            self.report.checked.append(f"Nothing but rounding is left of {listed(vanishing)}")

    def _expected_size(self, name: str, order: int) -> float:
        """From the sizes in the input, if nothing cancelled."""
        first, *later = self._sizes(self._system.hamiltonian)
        step = max(((size - first) / n for n, size in enumerate(later, 1)), default=-inf)
        lower = (x for x in self._records.items() if x[0][0] == name and x[0][1] < order)
        return max((record.size + (order - n) * step for (_, n), record in lower), default=-inf)

    def _sizes(self, series: Series) -> list[float]:
        return [self._size(map(parts_of, x.coefficients.values())) for x in series]

    def _size(self, values: Values) -> float:
        with ctx.workprec(self._bits):
            balls = (sum(acb(x) * self._root(r) for r, x in value.items()) for value in values)
            largest = max((abs(acb(ball)).mid() for ball in balls), default=arb(0))
            return float(largest.log()) / log(10) if largest != 0 else -inf


def parts_of(value: Any) -> Mapping[Radical, Any]:
    """Of a Scalar or a rational number."""
    return Scalar(value).parts
