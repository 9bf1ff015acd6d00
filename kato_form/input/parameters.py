"""The values that users give to parameters."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from kato_form.errors import InputError
from kato_form.input.constants import conjugated_names, free_parameter, scalar_value
from kato_form.input.conversion import is_sympy, to_tree
from kato_form.input.declarations import Declarations
from kato_form.input.inference import QUBIT_STEMS, spin_parts
from kato_form.input.limits import MAX_NESTING
from kato_form.input.oscillator_names import CONSTANTS, is_operator_name
from kato_form.input.tokens import plain_name
from kato_form.input.tree import Node
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.scalars.roots import taken_positive
from kato_form.systems.system import System

_RESERVED = {
    "alpha": "alpha stays symbolic in a run: give its value afterwards, to `levels --alpha`",
    "I": "I is the imaginary unit, and cannot be given a value",
    "pi": "pi is a constant, and cannot be given a value",
}


class Parameters:
    """Values by name. One may be written in terms of others, as in w2 = 2*w1.

    It also records which names were asked for, which are complex, and which quantities were taken
    to be positive. A name keeps the kind that it is first read with, so `declare` comes first.
    """

    def __init__(
        self, given: Mapping[str, object], system: System | None = None, small: Collection[str] = ()
    ) -> None:
        self._trees = {
            plain_name(str(name).strip()): to_tree(value, f"the value of {name}")
            for name, value in given.items()
        }
        if system is not None:
            small = Declarations.recorded(system.source).small
        # With small parameters of the user's own, alpha is a name like any other.
        self.has_small = bool(small)
        self._constants = tuple(x for x in CONSTANTS if x != "alpha" or not small)
        self._values: dict[str, Scalar] = {}
        self.seen: set[str] = set()
        self.positive: set[Scalar] = set()
        self.complex: set[str] = set()
        self._real: set[str] = set()
        # SymPy's symbols with no assumptions, of which a conjugate was asked.
        self._conjugated: set[str] = set()
        self.remarks: list[str] = []
        self.warnings: list[str] = []
        self._mentioned = {name for tree in self._trees.values() for name in tree.names()}
        for name in self._trees:
            if name in _RESERVED and name in self._constants:
                raise InputError(_RESERVED[name])
        self.inline = self._take_inline(small)
        if system is not None:
            self.complex = {*system.complex_parameters, *system.complex_in_terms}
            symbols: Any = system.source.get("symbols", ())
            self._real = set(symbols).union(*(s.parameters for s in system.series)) - self.complex
        self._inherited = frozenset(self.complex)

    @cached_property
    def values(self) -> dict[str, Scalar]:
        """Worked out at first use, when the Hamiltonian has said which names are complex."""
        for tree in self._trees.values():
            self.declare([tree])
        for name in self._trees:
            self._resolve(name, ())
        if self._values.get("hbar", 1) != 1:
            raise InputError(
                "in a run, hbar is symbolic or 1: give other values afterwards, to `levels --hbar`"
            )
        return self._values

    def __call__(self, node: Node) -> Scalar:
        """The value of a name: the one given, or else the parameter itself."""
        return self._lookup(node, self.values)

    def declare(self, trees: Iterable[Node], *, whole: bool = False) -> None:
        """Learn which names are complex. In a `whole` Hamiltonian, all the others are real."""
        names: list[Node] = []
        for tree in trees:
            names += [node for node in tree.walk() if node.kind == "name"]
            for name, node in conjugated_names(tree, self._constants).items():
                self._make_complex(name, node.error)
            for dagger in (node for node in tree.walk() if node.kind == "dagger"):
                self._conjugated |= {x.value for x in dagger.walk() if x.domain == "unstated"}
        symbols: dict[str, object] = {}
        for node in (node for node in names if node.value not in self._constants):
            if node.domain == "complex":
                self._make_complex(node.value, node.error)
            symbol = node.place.text
            if is_sympy(symbol) and symbols.setdefault(node.value, symbol) != symbol:
                raise node.error(
                    f"two different symbols are both read as {node.value}: give them the same "
                    "assumptions and spelling, or different names"
                )
        if whole:
            self._real |= {x.value for x in names if not is_operator_name(x.value)} - self.complex

    def adopt(self, operator: AnyOperator | Series, label: str) -> None:
        """Take on the parameters of an operator that is already built."""
        for name in sorted(operator.complex_parameters):
            self._make_complex(name, lambda message: InputError(f"{label}: {message}"))
        real = operator.parameters - operator.complex_parameters
        if clash := real & self.complex:
            raise InputError(f"{label}: {min(clash)} is real here, but complex in the system")
        self._real |= real
        self.seen |= operator.parameters

    def notes(self) -> Iterator[str]:
        yield from self.remarks
        if names := ", ".join(sorted(self.complex & self.seen - {*self.values, *self._inherited})):
            yield f"Read as complex: {names}."
        if names := ", ".join(sorted(self._conjugated & self.seen - self.complex - {*CONSTANTS})):
            yield (
                f"Read as real, though conjugated: {names}. A SymPy symbol is complex only if it "
                "is declared with complex=True."
            )

    def scalar(self, tree: Node) -> Scalar:
        self.declare([tree])
        return self._scalar(tree, self.values)

    def excuse(self, names: Iterable[str]) -> None:
        """Count these names as used, though no expression will ask for them."""
        self._mentioned.update(names)

    def check_all_used(self) -> None:
        known = self.seen | self._mentioned
        for name in [*self.values, *self.inline]:
            if name not in known and name != "hbar":
                hint = suggestion(name, known - {"I", "pi"}, "Its parameters are")
                raise InputError(f"{name} is given a value, but the system has no {name}.{hint}")

    def record(self) -> dict[str, str]:
        texts = {name: str(tree.place.text) for name, tree in self.inline.items()}
        return texts | {name: str(value) for name, value in self.values.items()}

    def inlined(self, tree: Node) -> Node:
        self.seen |= tree.names().keys() & self.inline.keys()
        return tree.with_trees(self.inline)

    def _take_inline(self, small: Collection[str]) -> dict[str, Node]:
        """Values that stand in the expression as written: those with a number operator or a
        qubit's operator, and those that must carry the order of a small parameter."""

        @cache
        def is_inline(name: str, depth: int = 0) -> bool:
            if depth > MAX_NESTING:
                return False  # It depends on itself, which is reported when it is worked out.
            nodes = (
                list(self._trees[name].walk()) if name in self._trees and name not in small else []
            )
            inner = {node.value for node in nodes if node.kind == "name"}
            return any(node.kind == "quanta" for node in nodes) or any(
                x in small
                or (spin_parts(x, QUBIT_STEMS) and x not in self._trees)
                or is_inline(x, depth + 1)
                for x in inner
            )

        inline = {name: self._trees[name] for name in self._trees if is_inline(name)}
        try:
            TopologicalSorter({name: tree.names() for name, tree in inline.items()}).prepare()
        except CycleError as error:
            raise InputError(f"the value of {error.args[1][0]} depends on itself") from None
        self._trees = {name: tree for name, tree in self._trees.items() if name not in inline}
        return inline

    def _make_complex(self, name: str, error: Callable[[str], InputError]) -> None:
        if name in self._real:
            raise error(
                f"{name} was already read as real. To make it complex, write conj({name}) in the "
                "Hamiltonian, or declare its SymPy symbol with complex=True there"
            )
        self.complex.add(name)

    def _lookup(self, node: Node, values: Mapping[str, Scalar]) -> Scalar:
        name = node.value
        if node.kind not in ("name", "boson"):
            return free_parameter(node)
        self.seen.add(name)
        if node.domain == "operator":
            raise node.error(
                f"{name} does not commute, but is no operator's name here: use q, p, a, ad, or "
                "declare its mode"
            )
        if name not in self.complex:
            self._real.add(name)
        elif node.domain == "real":
            raise node.error(f"{name} is declared real here, but is complex in the system")
        if node.kind == "name" and name in values:
            return values[name]
        return free_parameter(node, self.complex, {*self._constants} - {"I", "pi"})

    def _resolve(self, name: str, chain: tuple[str, ...]) -> None:
        if name in self._values:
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
        value = self._values[name] = self._scalar(tree, self._values)
        if name not in self.complex and value.imag:
            raise tree.error(
                f"parameters are real unless the Hamiltonian conjugates them, as conj({name}), "
                f"but {name} would be {value}"
            )

    def _scalar(self, tree: Node, values: Mapping[str, Scalar]) -> Scalar:
        def value(node: Node) -> Scalar:
            return scalar_value(node, lambda name: self._lookup(name, values))

        whole = value(tree)
        for base, exponent in (node.children for node in tree.walk() if node.kind == "power"):
            if value(exponent).as_fraction().denominator != 1:
                self.positive |= taken_positive(value(base))
        return whole


def suggestion(word: str, choices: Iterable[str], lead: str) -> str:
    """The end of a message about an unknown word: the nearest choice, or all of them."""
    known = sorted(choices)
    if close := get_close_matches(word, known, 1):
        return f" Did you mean {close[0]}?"
    return f" {lead}: {', '.join(known[:20])}." if known else ""
