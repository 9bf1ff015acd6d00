"""The grammar of expressions, read by recursive descent.

formula = ["H" ["(t)"] "="] sum
sum     = product {("+" | "-") (product | "h.c.")}
product = signed {("*" | "/") signed | power}, where products.py judges a factor without a sign
signed  = {"+" | "-"} power
power   = atom {"†" | "^*" | superscript | "^" signed}, where a † after an exponent is the power's
atom    = number | symbol | function "(" sum ")" | "(" sum ")" | "√" atom | "N(" symbol ")"
        | "sum(" name "," index "," index "," sum ")" | "|" index "><" index "|"
symbol  = name ["[" index "]"] ["[" index "," index "]"]
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from flint import fmpq

from kato_form.input.cursor import CLOSING
from kato_form.input.functions import FUNCTIONS
from kato_form.input.products import COMMAND_WORDS, LOST_BACKSLASH, Loose, Products
from kato_form.input.tokens import Token
from kato_form.input.tree import Node
from kato_form.operators import Scalar

CALLS = {"ln": "log", "sqrt": "sqrt", "Dagger": "dagger", **{name: name for name in FUNCTIONS}}
# Without a bracket after them, these are ordinary names.
_CONJUGATES = ("conj", "conjugate")
_MARKS = frozenset(("^", "superscript", "†", "^*"))
_STARTS_A_FACTOR = frozenset(
    ("number", "name", "fraction", "√", "|", "adjoint", *CLOSING)
) | frozenset(("word", "function", "frac", "sum", "accent", "ket"))  # These only in LaTeX.
_SUM = "write a sum as sum(j, 1, 7, ...), with its index, first value, last value and term"


class Parser(Products):
    def formula(self) -> Node:
        self.skip_left_side()
        return self.sum()

    def skip_left_side(self) -> None:
        if self.next.kind == "name" and re.fullmatch(r"H(?:[0-9_]\w*)?", self.next.text):
            self.seek(1)
            if not self.ends_left_side():
                self.seek(0)

    def ends_left_side(self) -> bool:
        """After the H, it takes = or (t) =."""
        kinds = [token.kind for token in self.tokens[self.position : self.position + 4]]
        if kinds[:1] + kinds[2:] == ["(", ")", "="]:
            self.seek(self.position + 3)
        return bool(self.accept("="))

    def rows(self) -> list[list[Node]]:
        return self.listed(lambda: self.listed(self.sum))

    def listed(self, item: Callable[[], Any]) -> list[Any]:
        opening, items = self.expect("[", "expected [: write a matrix as [[0, 1], [1, 0]]"), []
        while self.next.kind not in ("]", "end"):
            items.append(item())
            if not self.accept(","):
                break
        self.close(opening)
        return items

    def sum(self) -> Node:
        start, terms = self.next.start, [self.product()]
        # Each h.c. takes the terms since the one before it.
        done, since = 0, start
        while self.next.kind in ("+", "-"):
            sign = self.take()
            if self.next.kind != "adjoint":
                term = self.product()
                terms.append(term if sign.kind == "+" else self.node("negative", sign.start, term))
                continue
            mark = self.take()
            if done == len(terms):
                raise self.error(mark, "no term stands between this h.c. and the one before it")
            if self.next.kind in ("*", "/", *_MARKS, *_STARTS_A_FACTOR):
                raise self.error(mark, "h.c. cannot be a factor: write g*(a + h.c.)")
            value = 1 if sign.kind == "+" else -1
            terms[done:] = [self.node("plus_adjoint", since, *terms[done:], value=value)]
            done, since = len(terms), self.next.start
        return self.node("sum", start, *terms) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        start, factors, divisor = self.next.start, [self.signed()], None
        while True:
            kind = self.next.kind
            if kind == "*":
                self.take()
                factors.append(self.signed())
                divisor = None
            elif kind == "/":
                self.take()
                divisor = self.next.start
                factors.append(self.node("inverse", divisor, self.signed()))
            elif kind in _STARTS_A_FACTOR:
                factors.append(self.adjacent(start, factors[-1], divisor))
            else:
                return self.node("product", start, *factors) if len(factors) > 1 else factors[0]

    def signed(self, *, in_exponent: bool = False) -> Node:
        start, negative = self.next.start, False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        depth = self.depth
        value = self.power(in_exponent)
        self.depth = depth
        return self.node("negative", start, value) if negative else value

    def power(self, in_exponent: bool) -> Node:
        start, base = self.next.start, self.atom()
        while self.next.kind in _MARKS and not (in_exponent and self.next.kind in ("†", "^*")):
            mark = self.take()
            if mark.kind == "^":
                inner = self.next.start
                base = self.node("power", start, base, self.signed(in_exponent=True))
                if self.last.kind not in (")", "]", "}") and self.loose.end != self.last.end:
                    self.loose = Loose(inner, self.last.end, False)
                continue
            self.descend()
            if mark.kind == "†" and base.kind == "number":
                raise self.error(mark, "a number has no dagger: write a†^2 or a^2†")
            if mark.kind == "superscript":
                base = self.node("power", start, base, self.number(mark))
            else:
                base = self.node("dagger" if mark.kind == "†" else "conjugate", start, base)
        return base

    def atom(self) -> Node:
        self.descend()
        token = self.take()
        if token.kind == "name":
            return self.name(token)
        if token.kind in ("number", "fraction"):
            return self.number(token)
        if token.kind in CLOSING:
            return self.bracketed(token)
        if token.kind == "√":
            first, argument = self.next, self.atom()
            if first.kind not in CLOSING:
                self.loose = Loose(first.start, self.last.end, first.kind != "number")
            return self.applied("sqrt", token.start, argument)
        if token.kind == "|":
            return self.ket_bra(token.start)
        if token.kind == "adjoint":
            raise self.error(token, "h.c. must be a term of its own after others: g*(a + h.c.)")
        if token.kind == "end":
            raise self.error(token, "the expression stops short: a number or a name must follow")
        raise self.error(token, f"expected a number, a name or a bracket, not {token.text!r}")

    def name(self, token: Token) -> Node:
        word, follows = token.text, self.next.kind
        if follows == "(":
            if word in CALLS:
                return self.applied(CALLS[word], token.start, self.bracketed(self.take()))
            if word in _CONJUGATES:
                return self.node("conjugate", token.start, self.bracketed(self.take()))
            if word == "sum":
                return self.lattice_sum(token)
        elif word in CALLS:
            raise self.error(token, f"{word} is a function: write {word}(...)")
        if self.bound:
            if word in self.bound:
                return self.node("number", token.start, value=Scalar(self.bound[word]))
            if not self.bound.keys().isdisjoint(word.split("_")[1:]):
                stem, _, index = word.rpartition("_")
                raise self.error(
                    token, f"{word} has two readings: write {stem}_[{index}], or rename the index"
                )
        if follows not in CLOSING or not self.touching:
            return self.named("name", token.start, word, token.hatted)
        if follows == "[":
            return self.indexed(token)
        if word == "N" and follows == "(":
            inside = self.bracketed(self.take())
            if inside.kind == "name":
                return self.node("quanta", token.start, inside)
            raise self.error(token, "N(b) takes the name of one mode. For a product, write N*(...)")
        if COMMAND_WORDS.fullmatch(word):
            raise self.error(token, LOST_BACKSLASH)
        raise self.error(
            token,
            f"{word}(...) has two readings: a product, or the unknown function {word}. For the "
            f"product, write {word}*(...). "
            f"The functions are {', '.join(sorted([*CALLS, 'conj']))}",
        )

    def indexed(self, token: Token) -> Node:
        word, indices = token.text, self.indices()
        if len(indices) == 1:
            word += str(indices[0])
            self.claim(word, token.text, token.start)
            if self.next.kind != "[" or not self.touching:
                return self.named("name", token.start, word, token.hatted)
            indices = self.indices()
        if len(indices) != 2:
            raise self.error_since(
                token.start, "write a name as s[k], and an entry as atom[i,j] or atom[k][i,j]"
            )
        return self.named("entry", token.start, (word, *indices), token.hatted)

    def indices(self) -> list[int]:
        opening, found = self.take(), [self.natural()]
        while self.accept(","):
            found.append(self.natural())
        self.close(opening)
        return found

    def lattice_sum(self, token: Token) -> Node:
        opening, index = self.take(), self.expect("name", _SUM)
        self.expect(",", _SUM)
        lower = self.index()
        self.expect(",", _SUM)
        upper = self.index()
        self.expect(",", _SUM)

        def term() -> Node:
            return self.bracketed(opening)

        return self.summed(token.start, index, range(lower, upper + 1), term)

    def bracketed(self, opening: Token) -> Node:
        inside = self.sum()
        self.close(opening)
        return inside

    def applied(self, function: str, start: int, argument: Node) -> Node:
        if function == "dagger":
            return self.node("dagger", start, argument)
        if function == "sqrt":
            half = self.node("number", start, value=Scalar(fmpq(1, 2)))
            return self.node("power", start, argument, half)
        return self.node("call", start, argument, value=function)
