"""What a verification found."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field


@dataclass
class Report:
    """True if the result passed. `not_checked` says what a pass leaves open."""

    order: int
    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    first_wrong_order: int | None = None
    failure: str = ""

    @property
    def passed(self) -> bool:
        return self.first_wrong_order is None

    @property
    def highest_open_order(self) -> int:
        """The highest order at which an earlier failure could still be found."""
        return self.order if self.first_wrong_order is None else self.first_wrong_order - 1

    def fail(self, order: int, failure: str) -> None:
        if order <= self.highest_open_order:
            self.first_wrong_order, self.failure = order, failure

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if not self.passed:
            return f"FAILED: the first wrong order is {self.first_wrong_order}: {self.failure}."
        lines = [f"PASSED through order {self.order}."]
        for title, items in (("Checked:", self.checked), ("Not checked:", self.not_checked)):
            lines += [title] * bool(items)
            lines += [
                textwrap.fill(f"{item}.", 100, initial_indent="  - ", subsequent_indent="    ")
                for item in items
            ]
        return "\n".join(lines)

    __repr__ = __str__


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
