"""A position in a list of tokens, with the steps that every part of the grammar takes."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.input.limits import MAX_DIGITS, MAX_NESTING
from kato_form.input.tokens import HINTS, Token, unexpected
from kato_form.input.tree import Kind, Node, Place, PlacedError
from kato_form.operators import Scalar

CLOSING = {"(": ")", "[": "]", "{": "}", "\\{": "\\}"}


def exact_decimal(text: str, *, limited: bool = True) -> Scalar:
    """An unsigned decimal such as 0.1 or 1e-3, exactly."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    too_long = len(mantissa) > MAX_DIGITS and limited
    if too_long or len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise InputError(f"this number is too long: the limit is {MAX_DIGITS} digits")
    return Scalar(fmpz(whole + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals)))


class Cursor:
    """`next` is the token to be read, and `last` the one before it."""

    def __init__(self, text: str, label: str, tokens: list[Token], limited: bool) -> None:
        self.text, self.label, self.tokens, self.limited = text, label, tokens, limited
        self.depth = 0
        self.seek(0)

    def seek(self, position: int) -> None:
        self.position = position
        self.last, self.next = self.tokens[max(position - 1, 0)], self.tokens[position]

    def take(self) -> Token:
        token = self.last = self.next
        if token.kind != "end":
            self.position += 1
            self.next = self.tokens[self.position]
        return token

    def accept(self, kind: str) -> bool:
        return self.next.kind == kind and bool(self.take())

    def expect(self, kind: str, message: str) -> Token:
        if self.next.kind != kind:
            raise self.error(self.next, message)
        return self.take()

    @property
    def touching(self) -> bool:
        """Whether nothing, not even a space, stands before the next token."""
        return self.last.end == self.next.start

    def node(self, kind: Kind, start: int, *children: Node, value: Any = None) -> Node:
        return Node(kind, Place(self.label, self.text, start, self.last.end), children, value)

    def named(self, kind: Kind, start: int, value: Any, hatted: bool) -> Node:
        place = Place(self.label, self.text, start, self.last.end)
        return Node(kind, place, (), value, "hatted" if hatted else "")

    def error(self, token: Token, message: str) -> PlacedError:
        return Place(self.label, self.text, token.start, token.end).error(message)

    def error_since(self, start: int, message: str) -> PlacedError:
        return Place(self.label, self.text, start, self.last.end).error(message)

    def quote(self, start: int, end: int) -> str:
        """The user's own words, short enough for a message."""
        words = " ".join(self.text[start:end].split())
        return words if len(words) <= 48 else f"{words[:22]}...{words[-22:]}"

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(self.next, f"nested too deeply: the limit is {MAX_NESTING} levels")

    def close(self, opening: Token) -> None:
        closing = CLOSING[opening.kind]
        if self.next.kind == "end":
            raise self.error(opening, f"this bracket is never closed: add {closing}")
        if self.next.kind != closing:
            known = self.next.kind in HINTS
            raise self.error(
                self.next, unexpected(self.next.kind) if known else f"expected {closing} here"
            )
        self.take()

    def finish(self) -> None:
        if self.next.kind in CLOSING.values():
            raise self.error(self.next, f"this {self.next.text} closes no bracket")
        if self.next.kind in HINTS:
            raise self.error(self.next, unexpected(self.next.kind))
        if self.next.kind != "end":
            hint = ": decimals take a point, as in 0.5" * (self.next.kind == ",")
            raise self.error(self.next, f"unexpected {self.next.text!r}{hint}")

    def numeral(self) -> Token:
        """The whole of the number that comes next."""
        return self.take()

    def number(self, token: Token) -> Node:
        digits, _, below = token.text.lstrip("-").partition("/")
        try:
            value = exact_decimal(digits, limited=self.limited)
        except InputError as error:
            raise self.error(token, str(error)) from None
        if below:
            value /= int(below)
        return self.node("number", token.start, value=-value if token.text[0] == "-" else value)
