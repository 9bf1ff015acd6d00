"""Evaluate a syntax tree as a series in α, and find the term that is to blame for a fault."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from itertools import combinations
from math import ceil

from kato_form.errors import InputError
from kato_form.input.constants import rational_exponent, scalar_value
from kato_form.input.expansion import Arithmetic, Expansion, Exponent, TooShallowError, total
from kato_form.input.limits import MAX_ORDER
from kato_form.input.naming import Naming
from kato_form.input.oscillator_names import Generator
from kato_form.input.parameters import Parameters
from kato_form.input.polynomials import Multiplier
from kato_form.input.tree import Node, PlacedError
from kato_form.input.waves import wave_factors
from kato_form.modes.space import Term
from kato_form.operators import I, Scalar
from kato_form.operators.operator import Coefficients, collected
from kato_form.scalars.roots import taken_positive

Orders = dict[Exponent, Coefficients]
_ATTEMPTS = 12
_DEEPEST_CANCELLATION = 30


class _NoLeadingTermError(PlacedError):
    """Worth another attempt, at a greater depth."""


@dataclass
class Reader:
    """With `by_degree`, a term of degree d counts as order d − 2.

    `ladder` tells which modes are multiplied out in a and a†, and `scales` give q and p in those.
    """

    naming: Naming
    multiplier: Multiplier
    parameters: Parameters
    ladder: Sequence[bool]
    scales: Sequence[Scalar]
    by_degree: bool = False
    named: Mapping[str, Expansion] = field(default_factory=dict)
    dropped_quantum_terms: bool = False
    # The terms before an h.c. that were Hermitian already.
    left_single: dict[str, None] = field(default_factory=dict)
    # Whether each h.c. added a term, by its text, which a lattice sum repeats.
    adjoints: dict[str, bool] = field(default_factory=dict)
    _leaves: dict[tuple[str, object], Expansion] = field(default_factory=dict)

    def orders(self, tree: Node, order: int) -> Orders:
        """Every term below α**(order + 1)."""
        offset = 2 * self.by_degree
        depth = needed = order + 1 + offset
        failure = tree.error(f"this cannot be expanded as far as order {order}")
        for attempt in range(_ATTEMPTS):
            try:
                series = self._value(tree, Arithmetic(self.multiplier, depth))
            except _NoLeadingTermError as error:
                if depth > 2 * needed + _DEEPEST_CANCELLATION:
                    raise
                failure, depth = error, depth + max(4, depth // 2)
                continue
            if series.known >= needed:
                terms = {k - offset: part for k, part in series.terms.items() if k < needed}
                if self.by_degree and (constant := terms.pop(-2, None)):
                    terms[0] = collected([*constant.items(), *terms.get(0, {}).items()])
                return self._limit(terms)
            depth += ceil(needed - series.known) << attempt
            if depth > 4 * MAX_ORDER:
                break
        raise failure

    def checked(self, tree: Node, order: int, *, hermitian: bool) -> list[Coefficients]:
        """The orders from 0 on, after the checks that hold for any operator."""
        orders = self.orders(tree, order)
        for exponent, part in sorted(orders.items()):
            if fault := self._fault(exponent, part):
                raise self.culprit(tree, exponent, fault[0]).error(fault[1])
            odd = (x for x in part if len(self.multiplier.space.odd_modes(x.factors)) % 2)
            if hermitian and (term := next(odd, None)):
                raise self.culprit(tree, exponent, term).error(
                    "this term has an odd number of fermion operators, which no Hamiltonian has"
                )
            if hermitian and (defect := self._skew_part(part)):
                term = max(defect, key=self.multiplier.space.degree)
                hint = " (the imaginary unit is I)" * ("i" in self.parameters.seen)
                if names := ", ".join(sorted(defect[term].complex_parameters)):
                    hint += f" (complex: {names})"
                raise self.culprit(tree, exponent, term, self._skew_part).error(
                    f"this term is not Hermitian{hint}. Products keep their order, so add its "
                    "conjugate, as in (q*p + p*q)/2 or ad^2*a + ad*a^2"
                )
        return [orders.get(k, {}) for k in range(order + 1)]

    def entries(self, tree: Node) -> dict[str, str]:
        """For each order at which a written term first enters, the text of one such term."""
        found: dict[Fraction, str] = {}
        for order, node in self._entries(tree).items():
            found[order - 2 * self.by_degree] = _shown(node)
        return {str(ceil(order)): found[order] for order in sorted(found) if order > 0}

    def _entries(self, node: Node) -> dict[Fraction, Node]:
        """The powers of α in a tree, with a function cut after the square of its argument."""
        if not node.children or node.kind == "quanta":
            values = self.parameters.values
            value = node.value if node.kind == "number" else values.get(node.value, 1)
            return {Fraction(self._order_of(node)): node} if value else {}
        operands = node.children[:1] if node.kind == "power" else node.children
        parts = [self._entries(child) for child in operands]
        if node.kind in ("sum", "plus_adjoint"):
            return {order: term for part in reversed(parts) for order, term in part.items()}
        first, orders = parts[0], {Fraction(0)}
        if node.kind in ("power", "inverse", "call"):
            exponent = self._exponent(node.children[1]) if node.kind == "power" else Fraction(-1)
            lowest = Fraction(0) if node.kind == "call" else min(first, default=Fraction(0))
            steps = exponent if exponent > 0 and exponent.denominator == 1 else 2
            rises = {k * (order - lowest) for order in first for k in (1, steps)}
            return dict.fromkeys({lowest * exponent + rise for rise in orders | rises}, node)
        for part in parts:
            orders = {order + more for order in orders for more in part}
        return dict.fromkeys(orders, node)

    def culprit(
        self,
        tree: Node,
        exponent: Exponent,
        term: Term,
        view: Callable[[Coefficients], Coefficients] = dict,
    ) -> Node:
        """The smallest summand that puts `term` at α**exponent, or into the `view` of that."""
        for summand, whole in _summands(tree):
            try:
                orders = self.orders(whole, max(0, ceil(exponent)))
            except InputError:
                continue
            if term in view(orders.get(exponent, {})):
                inner = self.culprit(whole, exponent, term, view)
                return summand if inner is whole else inner
        return tree

    def _fault(self, exponent: Exponent, part: Coefficients) -> tuple[Term, str] | None:
        term = max(part, key=self.multiplier.space.degree, default=None)
        if term and exponent < 0 and self.by_degree:
            is_drive = self.multiplier.space.frequency(term)
            return (
                term,
                "this drive needs a small factor: use alpha or --small"
                if is_drive
                else LINEAR_TERM,
            )
        small = ", ".join(self.naming.declarations.small)
        if term and small and (exponent < 0 or exponent != int(exponent)):
            kind = "negative" if exponent < 0 else "fractional"
            return term, (
                f"this leaves a {kind} power of {small}: the term is of order {exponent}, and "
                "orders must be 0, 1, 2, ..."
            )
        if term and exponent < 0:
            cure = "" if term.factors else ": cancel it, as in (1 - cos(sqrt(alpha)*q))/alpha"
            return term, f"this leaves a negative power of alpha, alpha^({exponent}){cure}"
        if term and exponent != int(exponent):
            return term, (
                f"this leaves the fractional power alpha^({exponent}): write "
                f"alpha^{exponent.denominator} in place of alpha throughout"
            )
        for term in part if self.multiplier.has_hbar else ():
            if self._excess_hbar(term) < -self.multiplier.mechanics.hbar_slack:
                return term, (
                    "this term has no classical limit: each ladder operator needs a factor "
                    "sqrt(hbar) beside it, as in hbar*ad*a"
                )
        return None

    def _skew_part(self, part: Coefficients) -> Coefficients:
        adjoint = self.multiplier.adjoint(part)
        if adjoint == part:
            return {}
        return collected([*part.items(), *((term, -value) for term, value in adjoint.items())])

    def _excess_hbar(self, term: Term) -> int:
        modes = self.multiplier.space
        return term.half_hbar - sum(modes[k].classical_half_hbar(e) for k, e in term.factors)

    def _limit(self, orders: Orders) -> Orders:
        """Without the terms that vanish in a classical limit, if one is taken."""
        slack = self.multiplier.mechanics.hbar_slack
        limit = {
            k: {term: value for term, value in part.items() if self._excess_hbar(term) <= slack}
            for k, part in orders.items()
        }
        self.dropped_quantum_terms |= limit != orders
        return limit

    def _value(self, node: Node, arithmetic: Arithmetic) -> Expansion:
        if node.kind == "number":
            return arithmetic.term(node.value)
        if not node.children or node.kind == "quanta":
            key = node.kind, node.children[0].value if node.children else node.value
            if key not in self._leaves:
                self._leaves[key] = self._leaf(node, arithmetic)
            return self._leaves[key]
        operands = node.children[:1] if node.kind == "power" else node.children
        values = [self._value(child, arithmetic) for child in operands]
        with node.blamed():
            try:
                return self._combined(node, values, arithmetic)
            except TooShallowError as error:
                raise _NoLeadingTermError(str(node.error(str(error)))) from None

    def _combined(self, node: Node, values: list[Expansion], arithmetic: Arithmetic) -> Expansion:
        first = values[0]
        match node.kind:
            case "sum":
                return total(values)
            case "plus_adjoint":
                images = list(map(arithmetic.adjoint, values))
                if node.value < 0:
                    return total([*values, *(image.negated() for image in images)])
                pairs = list(zip(node.children, values, images, strict=True))
                self.left_single |= {_shown(x): None for x, y, z in pairs if y.terms and y == z}
                added = any(not y.terms or y != z for _, y, z in pairs)
                self.adjoints[_shown(node)] = added or self.adjoints.get(_shown(node), False)
                return total([*values, *(image for _, value, image in pairs if image != value)])
            case "product":
                if node.value and self.multiplier.mechanics.product_depth:
                    self._check_order_is_known(node)
                return reduce(arithmetic.product, values)
            case "negative":
                return first.negated()
            case "inverse":
                return arithmetic.power(first, Fraction(-1))
            case "call":
                return arithmetic.function(node.value, first)
            case "dagger":
                inner = node.children[0]
                # SymPy conjugates parameters by itself, but a typed b† means another mode.
                typed = inner.kind == "name" and isinstance(inner.place.text, str)
                if typed and inner.value in self.parameters.complex & self.parameters.seen:
                    raise InputError(f"{inner.value} is a parameter: write conj({inner.value})")
                if typed and inner.value in self.parameters.seen - {"I"}:
                    raise InputError(
                        f"{inner.value} is a real parameter here, and has no dagger. For a complex "
                        f"one, write conj({inner.value})"
                    )
                return arithmetic.adjoint(first)
            case "conjugate":
                if node.names().keys() & self.named.keys():
                    raise InputError(CONJUGATED_OPERATOR)
                return arithmetic.adjoint(first)
        exponent = self._exponent(node.children[1])
        result = arithmetic.power(first, exponent)
        if exponent.denominator != 1 and first.terms:
            for value in first.terms[min(first.terms)].values():
                self.parameters.positive |= taken_positive(value)
        return result

    def _exponent(self, node: Node) -> Fraction:
        def lookup(name: Node) -> Scalar:
            if self.naming.generator(name) or self._order_of(name):
                raise name.error(f"{_shown(name)} cannot stand in an exponent: write exp(...)")
            return self.parameters(name)

        return rational_exponent(node, scalar_value(node, lookup))

    @property
    def smallness(self) -> str:
        """How a term is made part of the perturbation."""
        small = next(iter(self.naming.declarations.small), None)
        return "a small factor, named by --small" if small else "a factor alpha"

    def _order_of(self, node: Node) -> int:
        """The power of α that a name or an operator brings."""
        if generator := self.naming.generator(node):
            is_single = generator.letter in ("q", "p", "a", "ad")
            return self.by_degree * (1 if is_single else 2)
        small = self.naming.declarations.small or {"alpha": 1}
        return small.get(node.value, 0) if node.kind == "name" else 0

    def _leaf(self, node: Node, arithmetic: Arithmetic) -> Expansion:
        order = self._order_of(node)
        if node.kind == "wave":
            return arithmetic.term(Scalar(1), Term(0, wave_factors(node, self.naming.space)))
        if generator := self.naming.generator(node):
            if node.domain == "complex" and not generator.is_ladder:
                raise node.error(f"{node.value} is a Hermitian operator, and cannot be complex")
            with node.blamed():
                return Expansion({order: self._generator(generator, node)})
        if node.value in self.named:
            return self.named[node.value]
        if node.value == "hbar":
            return arithmetic.term(Scalar(1), self.multiplier.term(2))
        is_counter = node.value == "alpha" and not self.naming.declarations.small
        return arithmetic.term(Scalar(1) if is_counter else self.parameters(node), exponent=order)

    def _generator(self, generator: Generator, node: Node) -> Coefficients:
        letter, mode = generator
        if letter not in ("q", "p"):
            own = self.multiplier.space[mode]
            found = dict(own.entry(*node.value[1:])) if letter == "entry" else own.operator(letter)
            return {Term(0, ((mode, e),) if e else ()): Scalar(v) for e, v in found.items()}
        term, left, right = self.multiplier.term, (mode, (1, 0)), (mode, (0, 1))
        if not self.ladder[mode]:
            return {term(0, left): Scalar(1)} if letter == "q" else {term(2, right): -I}
        scale = self.scales[mode] if letter == "q" else 1 / self.scales[mode]
        size = (scale / 2) ** Fraction(1, 2)
        up, down = (size, size) if letter == "q" else (I * size, -I * size)
        return {term(1, left): up, term(1, right): down}

    def _check_order_is_known(self, product: Node) -> None:
        """SymPy sorts commuting symbols, so the order that its user wrote is lost."""
        used = [self.naming.used(factor) for factor in product.children]
        for j, k in combinations(range(len(used)), 2):
            if (j in product.value or k in product.value) and any(
                (one.mode == other.mode or {one.mode, other.mode} <= self.naming.space.fermions)
                and (one != other or _has_dagger(product, j, k))
                for one in used[j]
                for other in used[k]
            ):
                raise InputError(
                    "the order of this product is lost, as its symbols commute. Declare them "
                    "with commutative=False, or give the expression as a string"
                )


CONJUGATED_OPERATOR = "conj is for parameters: for an operator, write Dagger(...)"
LINEAR_TERM = (
    "H0 has a linear term: expand about the minimum of the potential, or make this term a "
    "perturbation with a factor alpha"
)


def _shown(node: Node) -> str:
    text = node.place.text
    whole = text[node.place.start : node.place.end] if isinstance(text, str) else str(text)
    return " ".join(whole.split())[:60]


def _has_dagger(product: Node, *factors: int) -> bool:
    return any(node.kind == "dagger" for k in factors for node in product.children[k].walk())


def _summands(node: Node) -> Iterator[tuple[Node, Node]]:
    """Each summand of the outermost sum, alone and with the factors that stand around that sum."""
    if node.kind == "sum":
        yield from ((child, child) for child in node.children)
    elif node.kind == "plus_adjoint" and len(node.children) > 1:
        yield from ((child, replace(node, children=(child,))) for child in node.children)
    elif node.kind in ("negative", "product"):
        options = [(k, list(_summands(child))) for k, child in enumerate(node.children)]
        if len(sums := [(k, found) for k, found in options if found]) == 1:
            ((k, found),) = sums
            for summand, whole in found:
                children = (*node.children[:k], whole, *node.children[k + 1 :])
                yield summand, replace(node, children=children)
