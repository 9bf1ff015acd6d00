"""What every kind of mode answers for itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

# (m, n) names a basis operator of one mode that takes n quanta and leaves m, such as a†ᵐaⁿ or
# |m⟩⟨n|. The empty tuple is the identity.
Element = tuple[int, ...]
Combination = Sequence[tuple[Element, int]]
# How a series is printed: in Wick order, with commuting letters, as entries of a matrix, in
# powers of N + 1/2, of the action J = ħ a†a, or of J = a†a where ħ = 1.
Basis = Literal["ladder", "commuting", "entries", "number", "action", "plain action"]


class Letter(NamedTuple):
    """One printed factor. `code` is its name in a program, and `entry` is for |row⟩⟨column|."""

    shape: Literal["plain", "dagger", "plus half", "entry"]
    stem: str
    suffix: str
    power: int = 1
    code: str = ""
    entry: Element = ()


@dataclass(frozen=True)
class Mode(ABC):
    """Its states count quanta from 0, and need not be normalized."""

    # Whether blocks follow from resonances between shifts of quanta, or are lists of rows.
    blocks_by: ClassVar[Literal["shifts", "rows"]] = "shifts"
    basis: ClassVar[Basis] = "ladder"
    has_classical_limit: ClassVar[bool] = False

    # The number of states, or None for an endless ladder.
    size: int | None = None

    @abstractmethod
    def product(self, left: Element, right: Element, depth: int) -> Combination:
        """left·right, with at most `depth` contractions."""

    @abstractmethod
    def act(self, element: Element, quanta: int) -> tuple[int, int]:
        """The state that this one becomes, and its weight, which is 0 if it is annihilated."""

    @abstractmethod
    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]: ...

    def identity(self) -> list[Element]:
        return [()]

    def adjoint(self, element: Element, depth: int) -> Combination:
        return [(element[::-1], 1)]

    def sources(self, quanta: int) -> Iterable[int]:
        """The n of each element (m, n) that may act on this state."""
        return range(quanta + 1)

    def squared_norm(self, quanta: int) -> int:
        return 1

    def degree(self, element: Element) -> int:
        """A commutator's degree is at least 2 below the sum of its operands'."""
        return sum(element)

    def excitation(self, quanta: int) -> int:
        """How many operators of low degree it takes to reach this state."""
        return quanta

    def states_up_to(self, excitation: int) -> range:
        return range(excitation + 1)

    def alphabet(self, suffix: str) -> list[Letter]:
        """The letters that a program must declare."""
        return []

    def in_number_powers(self, element: Element) -> Iterable[tuple[Element, Any]]:
        """A diagonal element as a sum of elements (k, k) that stand for (N + 1/2)ᵏ."""
        return [(element, 1)]
