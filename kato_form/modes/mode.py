"""What every kind of mode answers for itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple

from flint import fmpq_mat

from kato_form.errors import InputError
from kato_form.scalars.scalar import Scalar, ScalarLike

# (m, n) names a basis operator of one mode that takes n quanta and leaves m, such as a†ᵐaⁿ or
# |m⟩⟨n|. The empty tuple is the identity.
Element = tuple[int, ...]
# A sum of elements, each with a rational weight.
Combination = Sequence[tuple[Element, Any]]
# How FORM multiplies two elements: by Moyal's product, from a table of `product`, as entries, or
# as waves, which commute.
Rule = Literal["moyal", "table", "entries", "wave"]
# How a series is printed: in Wick order, with commuting letters, as entries of a matrix, in
# powers of N or N + 1/2, of the action J = ħ a†a, of J = a†a where ħ = 1, or in the letters of
# `alphabet` alone.
Basis = Literal["ladder", "commuting", "entries", "number", "action", "plain action", "program"]


class Letter(NamedTuple):
    """One printed factor. Its name is the stem, the axis and the suffix, as in sx1."""

    shape: Literal["plain", "dagger", "number", "plus half", "action", "entry"]
    stem: str
    suffix: str
    power: int = 1
    axis: str = ""
    # For N(b) and J(b), the mode's name; and for |row⟩⟨column|, the two levels.
    argument: str = ""
    entry: Element = ()
    # What a formula has in place of the stem, and SymPy's class with its arguments.
    symbol: str = ""
    sympy: tuple[str, tuple[str | int, ...]] = ("", ())
    # Its mode's place, which `Space` fills in.
    place: int = 0

    @property
    def code(self) -> str:
        """Its name in a program, before that is made legal."""
        stem = self.stem.rstrip("_") + "d" if self.shape == "dagger" else self.stem
        return stem + self.axis + self.suffix

    @property
    def key(self) -> tuple[int, str]:
        """Which letter of the space's alphabet it is, whatever its power and entry."""
        return self.place, self.code


@dataclass(frozen=True)
class Mode(ABC):
    """Its states count quanta from 0, and need not be normalized."""

    # Whether blocks follow from resonances between shifts of quanta, or are lists of rows.
    blocks_by: ClassVar[Literal["shifts", "rows"]] = "shifts"
    basis: ClassVar[Basis] = "ladder"
    has_classical_limit: ClassVar[bool] = False
    anticommutes: ClassVar[bool] = False
    rule: ClassVar[Rule] = "moyal"
    # Whether `shortened` can find anything.
    shortens: ClassVar[bool] = False
    # Whether its elements are printed as changes of quanta.
    has_quanta: ClassVar[bool] = True

    # The number of states, or None for an endless ladder.
    size: int | None = None
    # As its user calls it. Oscillators that are only numbered have none.
    name: str = field(default="", compare=False)

    @property
    def kind(self) -> str:
        """As `--mode` spells it."""
        return ""

    @property
    def definition(self) -> str:
        """What its letters mean, in ASCII, with {0}, {1}, … for those of `alphabet`."""
        return ""

    @property
    def stem_and_suffix(self) -> tuple[str, str]:
        stem = self.name.rstrip("0123456789")
        return stem.rstrip("_"), self.name[len(stem) :]

    @property
    def slots(self) -> int:
        """How many frequencies it has. Its energy is linear in its `occupation` of these slots."""
        return 1

    @property
    def slot_names(self) -> list[str]:
        return [self.name] if self.name else []

    def occupation(self, quanta: int) -> Sequence[int]:
        return (quanta,)

    def quanta_of(self, occupation: Sequence[int]) -> int:
        return occupation[0]

    def spellings(self) -> dict[str, str]:
        """The names under which users write its operators, each with its letter for `operator`."""
        return {}

    def operator(self, letter: str) -> dict[Element, Scalar]:
        """The letters are a and ad, or sx, sy, sz, sp and sm; and N, which every mode has."""
        return {{"a": (0, 1), "ad": (1, 0), "N": (1, 1)}[letter]: Scalar(1)}

    def entry(self, row: int, column: int) -> Combination:
        raise InputError(f"{self.name} is a {self.kind}, and only a mode with levels has entries")

    def unit(self, row: int, column: int) -> Combination:
        """The elements that add up to |row⟩⟨column| in a finite mode."""
        return _units(self, row - column)[min(row, column)]

    def in_kernel(self) -> Mode:
        """The mode with which FORM calculates in its place."""
        return self

    def kernel_form(self, element: Element, has_string: bool, *, back: bool) -> Combination:
        """An element in those of `in_kernel`, or `back` from them."""
        return [(element, 1)]

    def classical_half_hbar(self, element: Element) -> int:
        """The power of √ħ beside the element in a term that has a classical limit."""
        return sum(element)

    @abstractmethod
    def product(self, left: Element, right: Element, depth: int) -> Combination:
        """left·right, with at most `depth` contractions."""

    @abstractmethod
    def act(self, element: Element, quanta: int) -> tuple[int, Any]:
        """The state that this one becomes, and its weight, which is 0 if it is annihilated."""

    @abstractmethod
    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]: ...

    def identity(self) -> list[Element]:
        return [()]

    def adjoint(self, element: Element, depth: int) -> Combination:
        return [(element[::-1], 1)]

    def subs(self, values: Mapping[str, ScalarLike]) -> Mode:
        return self

    def holds(self, quanta: int) -> bool:
        return 0 <= quanta < (self.size or quanta + 1)

    def needs(self, element: Element) -> int:
        """A number by which to find the element: `sources` lists it for each state it acts on."""
        return element[1]

    def sources(self, quanta: int) -> Iterable[int]:
        return range(quanta + 1)

    def lowered(self, element: Element) -> int:
        """On an endless ladder, how many factors N (N − 1) … its weight has."""
        return element[1]

    def element(self, shift: int, lowered: int) -> Element:
        """On an endless ladder, the one that adds so many quanta, and has so many such factors."""
        return (lowered + shift, lowered) if shift or lowered else ()

    def squared_norm(self, quanta: int) -> int:
        return 1

    def degree(self, element: Element) -> int:
        """A commutator's degree is at least 2 below the sum of its operands'."""
        return sum(element)

    def excitation(self, quanta: int) -> int:
        """How many operators of low degree it takes to reach this state."""
        return quanta

    def states_up_to(self, excitation: int) -> range:
        return range(min(excitation + 1, self.size or excitation + 1))

    def alphabet(self, suffix: str) -> list[Letter]:
        """The letters that a program must declare."""
        return []

    def in_number_powers(self, element: Element) -> Iterable[tuple[Element, Any]]:
        """A diagonal element as a sum of elements (k, k) that stand for Nᵏ or (N + 1/2)ᵏ."""
        return [(element, 1)]

    def other_form(self, element: Element) -> Combination:
        """The element in a second set of letters, if it has one. Only `letters` knows these."""
        return []

    def shortened(self, diagonal: Mapping[Element, Scalar]) -> Mapping[Element, Scalar]:
        """A sum of the identity and diagonal elements, in fewer terms if there is a way."""
        return diagonal


@cache
def _units(mode: Mode, shift: int) -> list[Combination]:
    """Each entry of this shift, by inverting the weights that its elements have on states."""
    count = (mode.size or 0) - abs(shift)
    elements = [(k + max(shift, 0), k + max(-shift, 0)) for k in range(count)]
    weights = [[mode.act(e, n)[1] if any(e) else 1 for _, n in elements] for e in elements]
    return [
        [(e if any(e) else (), share) for e, share in zip(elements, row, strict=True) if share]
        for row in fmpq_mat(weights).inv().tolist()
    ]


def ladder_letters(name: str, sympy_class: str) -> list[Letter]:
    stem = name.rstrip("0123456789")
    plain = Letter("plain", stem, name[len(stem) :], sympy=(sympy_class, (name,)))
    return [plain._replace(shape="dagger"), plain]


def ladder_spellings(stem: str, suffix: str) -> dict[str, str]:
    """For the mode b1: b1 and b_1; and bd1, b1d, bdag1, b1_dagger and the like for b1†."""
    names = {stem + suffix: "a", f"{stem}_{suffix}".rstrip("_"): "a"}
    for mark in ("d", "dag", "_dag", "dagger", "_dagger"):
        names |= {name + mark: "ad" for name, letter in names.items() if letter == "a"}
        names |= {stem + mark + suffix: "ad", f"{stem}{mark}_{suffix}".rstrip("_"): "ad"}
    return names
