"""The grammar of expressions, read by recursive descent.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} power
power   = atom {"†" | superscript | "^" signed}, where a † after an exponent is the whole power's
atom    = number | name | name "(" sum ")" | "(" sum ")" | "√" atom
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.input.functions import FUNCTIONS
from kato_form.input.limits import MAX_DIGITS, MAX_EXPRESSION_LENGTH, MAX_NESTING
from kato_form.input.tokens import Token, tokenize
from kato_form.input.tree import Kind, Node, Place, PlacedError
from kato_form.operators import Scalar

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_STARTS_A_FACTOR = ("number", "name", "fraction", "√", *_CLOSING)
_CALLS = {"ln": "log", "sqrt": "sqrt", "Dagger": "dagger", **{name: name for name in FUNCTIONS}}
# Without a bracket after them, these are ordinary names.
_CONJUGATES = ("conj", "conjugate")


def parse(text: str, label: str, *, limited: bool = True) -> Node:
    """The tree of an expression. `label` names the input in messages."""
    parser = _Parser(text, label, limited)
    tree = parser.sum()
    parser.finish()
    return tree


def parse_rows(text: str, label: str) -> list[list[Node]]:
    """A matrix written as [[0, 1], [1, 0]]."""
    parser = _Parser(text, label, True)
    rows = parser.listed(lambda: parser.listed(parser.sum))
    parser.finish()
    return rows


def exact_decimal(text: str, *, limited: bool = True) -> Scalar:
    """An unsigned decimal such as 0.1 or 1e-3, exactly."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    too_long = len(mantissa) > MAX_DIGITS and limited
    if too_long or len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise InputError(f"this number is too long: the limit is {MAX_DIGITS} digits")
    return Scalar(fmpz(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals)))


class _Parser:
    def __init__(self, text: str, label: str, limited: bool) -> None:
        if limited and len(text) > MAX_EXPRESSION_LENGTH:
            raise InputError(f"{label}: the limit is {MAX_EXPRESSION_LENGTH} characters")
        self.text, self.label, self.limited = text, label, limited
        self.tokens = tokenize(text, label)
        self.position = self.depth = 0
        if self.next.kind == "end":
            raise InputError(f"{label} is empty")

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def node(self, kind: Kind, start: int, *children: Node, value: Any = None) -> Node:
        end = self.tokens[self.position - 1].end
        return Node(kind, Place(self.label, self.text, start, end), children, value)

    def error(self, token: Token, message: str) -> PlacedError:
        return Place(self.label, self.text, token.start, token.end).error(message)

    def finish(self) -> None:
        if self.next.kind in _CLOSING.values():
            raise self.error(self.next, f"this {self.next.text} closes no bracket")
        if self.next.kind != "end":
            hint = ": decimals take a point, as in 0.5" * (self.next.kind == ",")
            raise self.error(self.next, f"unexpected {self.next.text!r}{hint}")

    def listed(self, item: Callable[[], Any]) -> list[Any]:
        if self.next.kind != "[":
            raise self.error(self.next, "expected [: write a matrix as [[0, 1], [1, 0]]")
        opening, items = self.take(), []
        while self.next.kind not in ("]", "end"):
            items.append(item())
            if self.next.kind != ",":
                break
            self.take()
        self.close(opening)
        return items

    def close(self, opening: Token) -> None:
        if self.next.kind == "end":
            raise self.error(opening, f"this bracket is never closed: add {_CLOSING[opening.kind]}")
        if self.next.kind != _CLOSING[opening.kind]:
            raise self.error(self.next, f"expected {_CLOSING[opening.kind]} here")
        self.take()

    def sum(self) -> Node:
        start, terms = self.next.start, [self.product()]
        while self.next.kind in ("+", "-"):
            sign, term = self.take(), self.product()
            terms.append(term if sign.kind == "+" else self.node("negative", sign.start, term))
        return self.node("sum", start, *terms) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        start, factors = self.next.start, [self.signed()]
        while True:
            if self.next.kind == "*":
                self.take()
                factors.append(self.signed())
            elif self.next.kind == "/":
                self.take()
                factors.append(self.node("inverse", self.next.start, self.signed()))
            elif self.next.kind not in _STARTS_A_FACTOR:
                return self.node("product", start, *factors) if len(factors) > 1 else factors[0]
            elif self.tokens[self.position - 1].kind == "†" and self.next.kind == "name":
                factors.append(self.signed())
            else:
                # 1/2q has two readings, so only a†a may go without a sign.
                raise self.error(self.next, "an operator is missing here: write * for a product")

    def signed(self, *, in_exponent: bool = False) -> Node:
        start, negative = self.next.start, False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        depth = self.depth
        value = self.power(in_exponent)
        self.depth = depth
        return self.node("negative", start, value) if negative else value

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(self.next, f"nested too deeply: the limit is {MAX_NESTING} levels")

    def power(self, in_exponent: bool) -> Node:
        start, base = self.next.start, self.atom()
        while self.next.kind in ("^", "superscript") or (self.next.kind == "†" and not in_exponent):
            mark = self.take()
            if mark.kind == "^":
                base = self.node("power", start, base, self.signed(in_exponent=True))
                continue
            self.descend()
            if mark.kind == "†" and base.kind == "number":
                raise self.error(mark, "a number has no dagger: write a†^2 or a^2†")
            if mark.kind == "†":
                base = self.node("dagger", start, base)
            else:
                base = self.node("power", start, base, self.number(mark))
        return base

    def atom(self) -> Node:
        self.descend()
        token = self.take()
        if token.kind in ("number", "fraction"):
            return self.number(token)
        if token.kind == "√":
            return self.applied("sqrt", token.start, self.atom())
        if token.kind in _CLOSING:
            return self.bracketed(token)
        if token.kind == "end":
            raise self.error(token, "the expression stops short: a number or a name must follow")
        if token.kind != "name":
            raise self.error(token, f"expected a number, a name or a bracket, not {token.text!r}")
        if self.next.kind != "(":
            if token.text in _CALLS:
                raise self.error(token, f"{token.text} is a function: write {token.text}(...)")
            return self.node("name", token.start, value=token.text)
        if token.text in _CONJUGATES:
            return self.node("conjugate", token.start, self.bracketed(self.take()))
        if token.text not in _CALLS:
            raise self.error(
                token,
                f"unknown function {token.text}: the functions are "
                f"{', '.join(sorted([*_CALLS, 'conj']))}. "
                f"For a product, write {token.text}*(...)",
            )
        return self.applied(_CALLS[token.text], token.start, self.bracketed(self.take()))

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

    def number(self, token: Token) -> Node:
        digits, _, below = token.text.lstrip("-").partition("/")
        try:
            value = exact_decimal(digits, limited=self.limited)
        except InputError as error:
            raise self.error(token, str(error)) from None
        if below:
            value /= int(below)
        return self.node("number", token.start, value=-value if token.text[0] == "-" else value)
