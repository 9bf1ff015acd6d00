"""Whole-number indices, and sums over them, which are written out as they are read.

index = term {("+" | "-") term}
term  = whole {("*" | "%") whole}, where 2j is 2*j
whole = {"+" | "-"} (digits | bound name | "(" index ")" | "mod(" index "," index ")")
"""

from __future__ import annotations

from collections.abc import Callable

from kato_form.input.cursor import Cursor
from kato_form.input.limits import MAX_INDEX, MAX_SUMMED_TOKENS
from kato_form.input.tokens import Token
from kato_form.input.tree import Node
from kato_form.operators import Scalar

_INDEX = "an index holds whole numbers, the indices of sums, + - * % and mod(a, b)"


class Indices(Cursor):
    def __init__(self, text: str, label: str, tokens: list[Token], limited: bool) -> None:
        super().__init__(text, label, tokens, limited)
        self.bound: dict[str, int] = {}
        self.ended: set[str] = set()
        self.summed_tokens = 0
        # The term of an empty sum is read once, for its syntax. Its indices mean nothing.
        self.skipping = False
        self.spellings: dict[str, object] = {}

    def summed(self, start: int, index: Token, limits: range, term: Callable[[], Node]) -> Node:
        """Read the same tokens once for each value of the index."""
        name = index.text
        if name in self.bound:
            raise self.error(index, f"{name} is the index of an outer sum: choose another letter")
        if name in ("I", "pi", "hbar"):
            raise self.error(index, f"{name} is a constant: choose another letter for the index")
        first, depth, skipping, terms = self.position, self.depth, self.skipping, []
        self.skipping = skipping or not limits
        for value in [limits.start] if self.skipping else limits:
            self.seek(first)
            self.bound[name], self.depth = value, depth
            terms.append(term())
            length = self.position - first
            self.summed_tokens += length
            to_come = 0 if self.skipping else length * (limits[-1] - value)
            if self.summed_tokens + to_come > MAX_SUMMED_TOKENS:
                raise self.error_since(
                    start,
                    f"this sum is too long: the limit is {MAX_SUMMED_TOKENS} numbers, names and "
                    "signs in all sums, written out",
                )
        del self.bound[name]
        self.ended.add(name)
        self.skipping = skipping
        if not limits:
            return self.node("number", start, value=Scalar(0))
        return self.node("sum", start, *terms) if len(terms) > 1 else terms[0]

    def claim(self, name: str, spelling: object, start: int) -> None:
        """Refuse two different symbols that would get one name, as J1[2] and J[12] would."""
        if not self.skipping and self.spellings.setdefault(name, spelling) != spelling:
            raise self.error_since(
                start, f"this and an earlier, different symbol are both read as {name}: rename one"
            )

    def ket_bra(self, start: int) -> Node:
        """The rest of |0><2|."""
        usage = "write a transition between numbered levels as |0><2|, and |g|^2 as g*conj(g)"
        if self.next.kind == "name" and self.next.text not in (*self.bound, "mod"):
            raise self.error(self.next, usage)
        row = self.natural()
        self.expect(">", usage)
        self.expect("<", usage)
        column = self.natural()
        self.expect("|", usage)
        return self.node("entry", start, value=("", row, column))

    def natural(self) -> int:
        start, value = self.next.start, self.index()
        if value < 0 and not self.skipping:
            where = ", ".join(f"{name} = {k}" for name, k in self.bound.items())
            raise self.error_since(
                start,
                f"this index is {value}{f' at {where}' * bool(where)}, and cannot be negative: "
                "change the limits, or close a ring with %",
            )
        return abs(value)

    def index(self) -> int:
        start, value = self.next.start, self._term(first=True)
        while self.next.kind in ("+", "-"):
            value += self._term() if self.take().kind == "+" else -self._term()
        if self.next.kind in ("/", "^", "superscript"):
            raise self.error(self.next, _INDEX)
        return self._checked(value, start)

    def _term(self, *, first: bool = False) -> int:
        opening, value = self.next, self._whole()
        while True:
            if self.next.kind == "%":
                # On paper mod binds last, and nobody means the 1%8 in j+1%8.
                if not first and (self.next.text != "%" or self.last.kind == "number"):
                    raise self.error(
                        self.next, "this has two readings: write (j + 1)%8 or j + (1%8)"
                    )
                self.take()
                value = self._remainder(value, self._whole(), opening.start)
            elif self.accept("*") or (self.last.kind == "number" and self.next.text in self.bound):
                value = self._checked(value * self._whole(), opening.start)
            else:
                return value

    def _whole(self) -> int:
        sign = 1
        while self.next.kind in ("+", "-"):
            sign *= 1 if self.take().kind == "+" else -1
        token = self.numeral() if self.next.kind == "number" else self.take()
        if token.kind == "number" and token.text.isdigit():
            if token.text[0] == "0" and token.text != "0":
                raise self.error(token, "an index is one whole number, without leading zeros")
            return sign * self._checked(int(token.text[:20]), token.start)
        if token.kind == "name" and token.text in self.bound:
            return sign * self.bound[token.text]
        is_mod = token.text == "mod" and self.next.kind == "("
        if token.kind == "name" and not is_mod:
            raise self.error(
                token,
                f"{token.text} is not the index of a sum around it: indices and limits must be "
                "whole numbers. For a product with a bracket, write *",
            )
        if token.kind != "(" and not is_mod:
            raise self.error(token, _INDEX)
        opening = self.take() if is_mod else token
        self.descend()
        value = self.index()
        if is_mod:
            self.expect(",", "write a remainder as mod(a, b)")
            value = self._remainder(value, self.index(), token.start)
        self.close(opening)
        self.depth -= 1
        return sign * value

    def _remainder(self, value: int, modulus: int, start: int) -> int:
        if modulus < 1 and not self.skipping:
            raise self.error_since(start, f"a remainder needs a positive divisor, not {modulus}")
        return value % max(modulus, 1)

    def _checked(self, value: int, start: int) -> int:
        if abs(value) > MAX_INDEX:
            raise self.error_since(start, f"this index is too large: the limit is {MAX_INDEX}")
        return value
