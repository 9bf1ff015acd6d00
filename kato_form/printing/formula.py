"""Abstract perturbation formulas: sums of words in P, S and L = [H1, ·]."""

from __future__ import annotations

import json
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

_LEFT_SIDES = {
    "generator": ("G/i", "G/i"),
    "hamiltonian": ("H_eff - H0", r"\tilde H - H_0"),
    "projector": ("P_H", "P_H"),
    "pseudoinverse": ("S_H", "S_H"),
    "nilpotent": ("D_H", "D_H"),
}
_WORDS_IN_A_LINE = 4


class Word(NamedTuple):
    """coefficient × α**order × the letters, of which the rightmost acts first."""

    order: int
    word: str
    coefficient: Fraction


@dataclass(frozen=True)
class Formula:
    """The generator (without its factor i) and the Hamiltonian (without H0) act on H1."""

    name: str
    order: int
    terms: tuple[Word, ...]

    def to_json(self) -> str:
        terms = [json.dumps(t._asdict() | {"coefficient": str(t.coefficient)}) for t in self.terms]
        head = json.dumps({"formula": self.name, "order": self.order})[:-1]
        return head + ', "terms": [\n' + ",\n".join(terms) + "]}\n"

    def to_text(self) -> str:
        lines = [f"{_LEFT_SIDES[self.name][0]} =" + " 0" * (not self.terms)]
        for order, terms in groupby(self.terms, key=lambda term: term.order):
            lines.append(f"  + alpha^{order} (")
            lines += [f"      {_signed(term, '{}/{}', '{}^{}')}" for term in terms]
            lines.append("    )" + " H1" * self._acts_on_perturbation)
        return "\n".join([*lines, f"  + O(alpha^{self.order + 1})\n"])

    def to_latex(self) -> str:
        lines = []
        for order, terms in groupby(self.terms, key=lambda term: term.order):
            words = [_signed(term, r"\tfrac{{{}}}{{{}}}", "{}^{{{}}}") for term in terms]
            width = max(1, _WORDS_IN_A_LINE * 3 // max(order, 3))
            rows = [" ".join(words[k : k + width]) for k in range(0, len(words), width)]
            body = "\\\\\n&\\qquad ".join(rows).removeprefix("+ ")
            tail = " H_1" * self._acts_on_perturbation
            lines.append(rf"&+ \alpha^{{{order}}} \bigl({body}\bigr){tail}")
        lines.append(rf"&+ O(\alpha^{{{self.order + 1}}})")
        body = "\\\\\n".join(lines).replace("&+ ", "&= ", 1)
        return f"\\begin{{align*}}\n{_LEFT_SIDES[self.name][1]} {body}\n\\end{{align*}}\n"

    @property
    def _acts_on_perturbation(self) -> bool:
        return self.name in ("generator", "hamiltonian")

    def _repr_latex_(self) -> str:
        return self.to_latex()

    def __str__(self) -> str:
        return self.to_text()


def _signed(term: Word, fraction: str, power: str) -> str:
    size = abs(term.coefficient)
    number = fraction.format(*size.as_integer_ratio()) if size.denominator > 1 else str(size)
    runs = [(letter, len(list(run))) for letter, run in groupby(term.word)]
    letters = [power.format(letter, count) if count > 1 else letter for letter, count in runs]
    return " ".join(["-" if term.coefficient < 0 else "+", *[number] * (size != 1), *letters])
