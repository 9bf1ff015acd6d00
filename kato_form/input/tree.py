"""The syntax tree that text and SymPy expressions both become, and errors that point into it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from kato_form.errors import InputError

Kind = Literal[
    "number", "name", "boson", "sum", "product", "negative", "inverse", "power", "call", "dagger",
    "conjugate",
]  # fmt: skip
# What a SymPy symbol or a Scalar says of a name. Text says nothing.
Domain = Literal["", "unstated", "real", "complex", "operator"]
_CONTEXT = 36
_JOINERS = {"sum": "+", "product": "*", "power": "^"}
_PREFIXES = {"negative": "-", "inverse": "1/", "conjugate": "conj"}


class PlacedError(InputError):
    """An error whose message already shows the place."""


class Place(NamedTuple):
    """A stretch of the text of the input called `label`, or a part of a SymPy expression."""

    label: str
    text: object
    start: int = 0
    end: int = 0

    def error(self, message: str) -> PlacedError:
        if not isinstance(self.text, str):
            return PlacedError(f"{self.label}: {message}\n  in {str(self.text)[: 4 * _CONTEXT]}")
        text, start = self.text, self.start
        first = text.rfind("\n", 0, start) + 1
        last = len(text) if (found := text.find("\n", start)) < 0 else found
        end = min(self.end, last, start + _CONTEXT)
        left, right = max(first, start - _CONTEXT), min(last, end + _CONTEXT)
        before = "..." * (left > first) + text[left:start]
        line = before + text[start:right] + "..." * (right < last)
        shown = "".join(c if c.isprintable() else " " for c in line).rstrip()
        row = text.count("\n", 0, start) + 1
        where = f"line {row}, " * ("\n" in text.strip()) + f"column {start - first + 1}"
        carets = " " * len(before) + "^" * max(1, end - start)
        return PlacedError(f"{self.label}, {where}: {message}\n  {shown}\n  {carets}")


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """`value` is a number's Scalar, or the name of a symbol, a `BosonOp` or a function.

    A product's `value` lists the factors that SymPy may have moved.
    """

    kind: Kind
    place: Place
    children: tuple[Node, ...] = ()
    value: Any = None
    domain: Domain = ""

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in the order written."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))

    def names(self) -> dict[str, Node]:
        """Each symbol, with its first occurrence."""
        found: dict[str, Node] = {}
        for node in self.walk():
            if node.kind == "name":
                found.setdefault(node.value, node)
        return found

    def spelled(self, bosons: tuple[str, ...] = ()) -> str:
        """Text that reads as this tree. SymPy's `bosons` become a1, a2, …"""
        parts = [f"({child.spelled(bosons)})" for child in self.children]
        if self.kind == "boson":
            return f"a{bosons.index(self.value) + 1}"
        if self.kind == "dagger":
            # In text, the dagger of a bare parameter is refused as a mistake.
            return f"Dagger(1*{parts[0]})"
        if self.kind in _JOINERS:
            return _JOINERS[self.kind].join(parts)
        return f"{_PREFIXES.get(self.kind, self.value)}{''.join(parts)}"

    def error(self, message: str) -> PlacedError:
        return self.place.error(message)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Show this node as the place of any error in the arithmetic inside."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            raise self.error(str(error)) from None
        except ZeroDivisionError:
            raise self.error("division by zero") from None
