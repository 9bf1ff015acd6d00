"""The syntax tree that text and SymPy expressions both become, and errors that point into it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from kato_form.errors import InputError

Kind = Literal[
    "number", "name", "boson", "sum", "product", "negative", "inverse", "power", "call", "dagger",
    "conjugate", "entry", "quanta", "plus_adjoint", "wave",
]  # fmt: skip
# What a SymPy symbol or a Scalar says of a name. Text says only whether it wore a hat.
Domain = Literal["", "unstated", "real", "complex", "operator", "hatted"]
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

    A product's `value` lists the factors that SymPy may have moved. An entry's is
    (name, row, column), with an empty name for |row><column|. "quanta" is N of its one child.
    "plus_adjoint" is its children followed by h.c., whose sign is the `value`, 1 or -1. A "wave" is
    exp(iωt), which waves.py makes of the functions of time.
    """

    kind: Kind
    place: Place
    children: tuple[Node, ...] = ()
    value: Any = None
    domain: Domain = ""
    # For SymPy's fermions and Pauli operators: the name and the kind of their mode.
    mode: tuple[str, ...] = ()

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

    def with_trees(self, trees: Mapping[str, Node]) -> Node:
        """With these names replaced, again and again."""
        if self.kind == "name" and self.value in trees:
            return trees[self.value].with_trees(trees)
        if self.kind == "quanta" or not trees:
            return self
        return replace(self, children=tuple(child.with_trees(trees) for child in self.children))

    def spelled(self, bosons: tuple[str, ...] = ()) -> str:
        """Text that reads as this tree. SymPy's `bosons` become a1, a2, …"""
        parts = [f"({child.spelled(bosons)})" for child in self.children]
        if self.kind == "boson":
            return f"a{bosons.index(self.value) + 1}" if bosons else str(self.value)
        if self.kind == "name":
            return self._with_hat(self.value)
        if self.kind == "entry":
            name, row, column = self.value
            return f"{self._with_hat(name)}[{row},{column}]" if name else f"|{row}><{column}|"
        if self.kind == "quanta":
            return f"N{parts[0]}"
        if self.kind == "plus_adjoint":
            return f"{'+'.join(parts)}{'+' if self.value > 0 else '-'}h.c."
        if self.kind == "dagger" and isinstance(self.place.text, str):
            return f"Dagger{parts[0]}"
        if self.kind == "dagger":
            # In text, the dagger of a bare parameter is refused as a mistake.
            return f"Dagger(1*{parts[0]})"
        if self.kind in _JOINERS:
            return _JOINERS[self.kind].join(parts)
        return f"{_PREFIXES.get(self.kind, self.value)}{''.join(parts)}"

    def _with_hat(self, name: str) -> str:
        return f"{name[0]}\u0302{name[1:]}" if self.domain == "hatted" else name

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
