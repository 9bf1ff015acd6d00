"""The name of a LaTeX symbol, from its letter and its labels: \\sigma_1^x is sigma_x1."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby, pairwise
from typing import TypeVar

from kato_form.input.plain_grammar import Parser
from kato_form.input.tokens import Token

_T = TypeVar("_T")
# On these letters, x, y, z, + and - name a component even as superscripts.
SPINS = ("sigma", "σ", "tau", "τ", "S", "s", "J", "L", "I")
AXES = ("x", "y", "z", "+", "-")
_SIGNS = {"+": "p", "-": "m"}


class LatexNames(Parser):
    def within(self, tokens: list[Token], rule: Callable[[], _T]) -> _T:
        """Read the whole of an argument, which is not empty, by this rule."""
        outer = self.tokens, self.position, self.depth
        self.tokens = [*tokens, Token("end", "", tokens[-1].end, tokens[-1].end)]
        self.seek(0)
        found = rule()
        self.finish()
        self.tokens, position, self.depth = outer
        self.seek(position)
        return found

    def labels(self, subscript: list[Token], spin: bool) -> list[str]:
        """The parts of a subscript, with indices evaluated: ["3", "up"] for j+1,\\uparrow."""
        parts: list[list[Token]] = [[]]
        depth = 0
        for token in subscript:
            depth += (token.kind == "(") - (token.kind == ")")
            if token.kind == "arrow":
                parts += [[token], []]
            elif token.kind == "," and not depth:
                parts.append([])
            elif token.kind not in ("{", "}"):
                parts[-1].append(token)
        return [label for part in parts if part for label in self._part(part, spin)]

    def _part(self, part: list[Token], spin: bool) -> list[str]:
        if len(part) == 1 and part[0].kind in _SIGNS:
            return [part[0].text]
        if any(t.kind not in ("name", "word", "number", "arrow") or t.text == "." for t in part):
            return [str(self.within(part, self.natural))]
        for token in part:
            self.check_scope(token)
        bound = [token.kind == "name" and token.text in self.bound for token in part]
        for k, (one, two) in enumerate(pairwise(part)):
            if one.kind == "number" and bound[k + 1]:
                pair = one.text, two.text
                raise self.error(
                    two,
                    f"this subscript has two readings: write {' * '.join(pair)} or "
                    f"{','.join(pair)}".replace("*", "\\cdot"),
                )
            letters = one.kind == two.kind == "name" and len(one.text + two.text) == 2
            mixed = letters and bound[k] != bound[k + 1] and (bound[k] or len(part) > 2)
            if mixed and not (spin and two.text in AXES):
                raise self.error(
                    one if bound[k] else two,
                    "this has two readings, an index or a letter of a word: put commas between "
                    "indices, or the word in \\mathrm{...}",
                )
        labels: list[str] = []
        for (is_index, _), run in groupby(
            zip(bound, part, strict=True), lambda pair: (pair[0], pair[1].kind == "number")
        ):
            tokens = [token for _, token in run]
            if is_index:
                labels += [str(self.within([token], self.natural)) for token in tokens]
            else:
                labels.append("".join(token.text for token in tokens))
        return labels

    def check_scope(self, token: Token) -> None:
        if token.kind == "name" and token.text in self.ended and token.text not in self.bound:
            raise self.error(
                token,
                f"{token.text} stands outside its sum, which covers one product: put the terms "
                "of the sum in brackets",
            )

    def joined(self, letter: str, labels: list[str], start: int) -> str:
        """Components come before sites, so that a range of names ends in its numbers."""
        leading = ("up", "down", *(AXES if letter in SPINS else ()))
        labels = sorted(labels, key=lambda label: label not in leading)
        name = letter
        for k, label in enumerate(labels):
            parted = not k or (label[0].isdigit() and name[-1].isdigit())
            name += "_" * parted + _SIGNS.get(label, label)
        self.claim(name, [label for label in labels if label in _SIGNS], start)
        return name
