"""Products written without a sign, which are read only where they can mean nothing else."""

from __future__ import annotations

import re
from typing import NamedTuple

from kato_form.input.indices import Indices
from kato_form.input.latex_tokens import QUOTING
from kato_form.input.tokens import Token
from kato_form.input.tree import Node, PlacedError

_LINE_BREAK = re.compile(r"[\n\r\v\f\x85\u2028\u2029]|\\\\")
# The ends of 2j, 1E, 1.5d-3, 1_000 and 0x1f, which are numbers in other languages.
_NUMBER_SUFFIX = re.compile(r"[ijeE](?!\w)|[dD][-+]?[0-9]|_|(?<=\b0)[xb][0-9]")
_OTHER_FUNCTIONS = re.compile(
    r"a(?:rc)?(?:sin|cos|tan)h?|(?:cot|sec|csc)h?|sinc|erfc?|abs|sgn|sign|Re|Im|[tT]r|mod|sum"
    r"|conj(?:ugate)?|Sqrt|Exp|Log|(?:Sin|Cos|Tan)h?|Sum"
)
COMMAND_WORDS = re.compile(r"[dt]?frac[0-9]*|(?:wide)?hat|left|right|cdot|times|dag(?:ger)?")
LOST_BACKSLASH = f"this looks like LaTeX that lost its backslash. {QUOTING}"


class Loose(NamedTuple):
    """An argument without brackets, which might reach further: the 2 of q^2m or of √2g."""

    start: int
    end: int
    reaches_past_space: bool


class Products(Indices):
    latex = False
    loose = Loose(0, -1, False)
    omits_signs = False
    # a†a has always been read, even after / or across lines. That is refused only in a text that
    # leaves out other signs too.
    doubt: PlacedError | None = None

    def signed(self, *, in_exponent: bool = False) -> Node:
        raise NotImplementedError

    def adjacent(self, start: int, left: Node, divisor: int | None) -> Node:
        """The factor after `left`, in a product from `start`, perhaps with a `divisor` open."""
        before, first, position, loose = self.last, self.next, self.position, self.loose
        right = self.signed()
        fault = self._line_break(before, first)
        if divisor is not None and not fault:
            fault = self._reach(start, divisor, before, first)
        if before.kind == "†" and first.kind == "name" and not self.latex:
            if fault and not self.doubt:
                self.doubt = self.error(first, fault)
            return right
        self.omits_signs = True
        spaced = before.end < first.start
        if not fault and loose.end == before.end and (loose.reaches_past_space or not spaced):
            fault = self._reach(start, loose.start, before, first)
        fault = (
            fault
            or self._word(before)
            or self._word(first)
            or self._run_together(before, first, right)
            or self._argument(left, before, position, right)
        )
        if fault:
            raise self.error(first, fault)
        return right

    def _line_break(self, before: Token, first: Token) -> str:
        if not _LINE_BREAK.search(self.text, before.end, first.start):
            return ""
        sign = "\\cdot" if self.latex else "*"
        return f"a sign is missing at the line break: write + or -, or {sign} for a product"

    def _reach(self, start: int, inner: int, before: Token, first: Token) -> str:
        head, argument = self.quote(start, inner), self.quote(inner, before.end)
        factor = self.quote(first.start, self.last.end)
        sign = " \\cdot " if self.latex else "*"
        return (
            f"this has two readings: write {head}({argument}{sign}{factor}) "
            f"or ({self.quote(start, before.end)}){sign}{factor}"
        )

    def _word(self, token: Token) -> str:
        if token.kind not in ("name", "word"):
            return ""
        if COMMAND_WORDS.fullmatch(token.text):
            return LOST_BACKSLASH
        if _OTHER_FUNCTIONS.fullmatch(token.text) and not self._is_call(token):
            return f"{token.text} is not read as a function here. If it is a parameter, write *"
        return ""

    def _is_call(self, token: Token) -> bool:
        follows = self.text[token.end : self.last.end].lstrip()
        return token.text in ("sum", "conj", "conjugate") and follows.startswith(("(", "（"))

    def _run_together(self, before: Token, first: Token, right: Node) -> str:
        """Two factors that might be one number or one name."""
        one, two = self.quote(before.start, before.end), self.quote(first.start, self.last.end)
        touching, digits = before.end == first.start, before.kind in ("number", "fraction")
        if first.kind == "number" and (
            digits or not self.latex or (touching and before.text != "i")
        ):
            if self.latex:
                return "this number has two readings: write \\cdot before it, or ^{...} or _{...}"
            joined = one + two if before.kind in ("name", "number") else f"^{two} for a power"
            return f"this has two readings: write *{two} for a product, or {joined}"
        is_ratio = first.kind == "fraction" or (first.kind == "frac" and not right.names())
        if digits and is_ratio and self.text[before.start - 1 : before.start] not in ("^", "_"):
            return f"this has two readings: write {one}*{two} or ({one} + {two})"
        if self.latex:
            return ""
        if before.kind == "number" and ("E" in one or ("e" in one and touching)):
            number, letter, rest = one.partition("E" if "E" in one else "e")
            return f"this has two readings: write {one}*{two} or {number}*{letter}{rest}*{two}"
        numeric = before.kind == "number" and touching and first.text not in self.bound
        if numeric and _NUMBER_SUFFIX.match(self.text, first.start):
            return (
                f"this has two readings: write {one}*{two} for a product, or a number as 2*I or "
                "1e-3"
            )
        if touching and before.kind == first.kind == "name" and "_" in one:
            other = "a sum with spaces" if one[-1] in "+-" else "one name in Latin letters"
            return f"this has two readings: write {one}*{two}, or {other}"
        return ""

    def _argument(self, left: Node, before: Token, position: int, right: Node) -> str:
        """A bracket that might hold an argument, an index or an equation's number."""
        while self.latex and self.tokens[position].kind == "{":
            position += 1
        opening = self.tokens[position]
        if opening.kind not in ("(", "[", "{", "\\{"):
            return ""
        inside = right
        while inside.place.start <= opening.start and inside.kind in ("power", "dagger"):
            inside = inside.children[0]
        kinds = {node.kind for node in inside.walk()}
        constant = not kinds & {"name", "entry"}
        bracket = self.quote(opening.start, self.last.end)
        if right.kind == "number" or (constant and opening.kind == "[" and not self.latex):
            index = "a_{1}" if self.latex else "a[1]†"
            return (
                f"this has two readings: write *{bracket} for a product. "
                f"An index goes straight after its name, as in {index}"
            )
        name = _bare_name(left, before)
        if name in ("", "I", "pi", "hbar"):
            return ""
        if self.latex:
            is_sign = constant and inside.kind == "negative" and right.kind == "power"
            is_word = before.kind == "word" and name == before.text and len(name) > 1
            is_sum = inside.kind in ("sum", "plus_adjoint") and not constant
            safe = is_sum or kinds & {"dagger", "entry"} or is_sign
            if safe and not is_word:
                return ""
        elif inside.kind != "name" and not (constant and before.end == opening.start):
            return ""
        factor = self.quote(left.place.start, before.end).lstrip("-+ ")
        sign = " \\cdot " if self.latex else "*"
        return (
            f"this has two readings, a function or a product: write {factor}{sign}{bracket} for "
            "the product, or write the function out"
        )


def _bare_name(factor: Node, last: Token) -> str:
    """The name, if the factor is one with at most daggers and powers, and not in brackets."""
    if factor.kind == "negative":
        factor = factor.children[0]
    base = factor
    while base.kind in ("power", "dagger", "conjugate"):
        base = base.children[0]
    bare = base.place.start == factor.place.start and factor.place.end == last.end
    return str(base.value) if base.kind == "name" and bare else ""
