"""The values that users give to parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from kato_form.errors import InputError
from kato_form.operators import Scalar
from kato_form.systems.limits import MAX_NESTING
from kato_form.systems.scalars import free_parameter, scalar_value
from kato_form.systems.tokens import plain_name
from kato_form.systems.tree import Node
from kato_form.systems.values import to_tree

_RESERVED = {
    "alpha": "alpha stays symbolic in a run: give its value afterwards, to `levels --alpha`",
    "I": "I is the imaginary unit, and cannot be given a value",
    "pi": "pi is a constant, and cannot be given a value",
}


class Parameters:
    """Values by name. One may be written in terms of others, as in w2 = 2*w1.

    It also records which names were asked for, and which were taken to be positive.
    """

    def __init__(self, given: Mapping[str, object]) -> None:
        self._trees = {
            plain_name(str(name).strip()): to_tree(value, f"the value of {name}")
            for name, value in given.items()
        }
        self.values: dict[str, Scalar] = {}
        self.seen: set[str] = set()
        self.positive: set[str] = set()
        self.notes: list[str] = []
        self._mentioned = {name for tree in self._trees.values() for name in tree.names()}
        for name in self._trees:
            if name in _RESERVED:
                raise InputError(_RESERVED[name])
            self._resolve(name, ())
        if self.values.get("hbar", 1) != 1:
            raise InputError(
                "in a run, hbar is symbolic or 1: give other values afterwards, to `levels --hbar`"
            )

    def __call__(self, node: Node) -> Scalar:
        """The value of a name: the one given, or else the parameter itself."""
        self.seen.add(node.value)
        if node.kind == "name" and node.value in self.values:
            return self.values[node.value]
        return free_parameter(node)

    def scalar(self, tree: Node) -> Scalar:
        value = scalar_value(tree, self)
        self._note_roots(tree)
        return value

    def excuse(self, names: Iterable[str]) -> None:
        """Count these names as used, though no expression will ask for them."""
        self._mentioned.update(names)

    def check_all_used(self) -> None:
        known = self.seen | self._mentioned
        for name in self.values:
            if name not in known and name != "hbar":
                hint = suggestion(name, known - {"I", "pi"}, "Its parameters are")
                raise InputError(f"{name} is given a value, but the system has no {name}.{hint}")

    def record(self) -> dict[str, str]:
        return {name: str(value) for name, value in self.values.items()}

    def _resolve(self, name: str, chain: tuple[str, ...]) -> None:
        if name in self.values:
            return
        if name in chain:
            raise InputError(
                f"the value of {name} depends on itself: {' -> '.join((*chain, name))}"
            )
        if len(chain) > MAX_NESTING:
            raise InputError(f"values are nested too deeply: the limit is {MAX_NESTING} levels")
        tree = self._trees[name]
        for other in tree.names():
            if other in self._trees:
                self._resolve(other, (*chain, name))
        self.values[name] = self.scalar(tree)
        if self.values[name].imag:
            raise tree.error(f"parameters are real, but {name} would be {self.values[name]}")

    def _note_roots(self, tree: Node) -> None:
        for node in tree.walk():
            if node.kind == "power":
                base, exponent = node.children
                if scalar_value(exponent, self).as_fraction().denominator != 1:
                    self.positive |= scalar_value(base, self).parameters


def suggestion(word: str, choices: Iterable[str], lead: str) -> str:
    """The end of a message about an unknown word: the nearest choice, or all of them."""
    known = sorted(choices)
    if close := get_close_matches(word, known, 1):
        return f" Did you mean {close[0]}?"
    return f" {lead}: {', '.join(known[:20])}." if known else ""
