"""Commutators of whole operators, on FLINT's polynomials and matrices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from math import inf
from operator import mul, sub
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, BosonOperator, MatrixOperator, Operator, Scalar
from kato_form.systems.system import System
from kato_form.verification.numbers import Graded, Root

# The work of one call into FLINT, in units of one product of two terms.
_CALL = 150


class Brackets(ABC):
    """`work` counts products of terms, so that a limit on it means the same on every machine."""

    # The most states on which the Hamiltonian is checked by Bloch's recursion instead.
    most_states = inf

    def __init__(self, system: System, unperturbed: System) -> None:
        self.system, self.unperturbed = system, unperturbed
        self.work = 0
        self._label, self._mask = cache(system.partition.label), system.partition.mask
        self._inverse_gap = cache(lambda shift: Graded.of(1 / self._gap(shift)))

    def lift(self, operator: AnyOperator) -> Graded:
        parts: dict[Root, dict[Any, Any]] = defaultdict(dict)
        for key, value in operator.coefficients.items():
            for root, number in Graded.of(value).parts.items():
                parts[root][self._key(key)] = number
        return Graded((root, self._build(terms)) for root, terms in parts.items())

    def commutator(self, left: Graded, right: Graded) -> Graded:
        return left.combine(right, self._commutator)

    def kept(self, operator: Graded) -> Graded:
        """P: the part inside the blocks."""
        return operator.map(
            lambda part: self._build({k: v for k, v in self._terms(part) if self._keeps(k)})
        )

    def solved(self, operator: Graded) -> Graded:
        """S: the X outside the blocks for which [H0, X] is the rest of the operator."""
        parts: dict[Root, dict[Any, Any]] = defaultdict(dict)
        for root, part in operator.parts.items():
            for key, number in self._terms(part):
                if not self._keeps(key):
                    term = Graded([(root, number)]) * self._inverse_gap(self._shift(key))
                    for target, share in term.parts.items():
                        parts[target][key] = parts[target].get(key, 0) + share
        return Graded((root, self._build(terms)) for root, terms in parts.items())

    @abstractmethod
    def _key(self, term: Term) -> Any: ...

    @abstractmethod
    def _build(self, terms: dict[Any, Any]) -> Any: ...

    @abstractmethod
    def _terms(self, part: Any) -> Iterator[tuple[Any, Any]]: ...

    @abstractmethod
    def _commutator(self, left: Any, right: Any) -> Any: ...

    @abstractmethod
    def _shift(self, key: Any) -> Hashable: ...

    @abstractmethod
    def _keeps(self, key: Any) -> bool: ...

    @abstractmethod
    def _gap(self, shift: Any) -> Scalar: ...


class MatrixBrackets(Brackets):
    def _key(self, term: Term) -> Any:
        return term.factors[0][1]

    def _build(self, terms: dict[Any, Any]) -> Any:
        result = fmpq_mat(self.system.size, self.system.size)
        for key, number in terms.items():
            result[key] = number
        return result

    def _terms(self, part: Any) -> Iterator[tuple[Any, Any]]:
        return ((divmod(k, self.system.size), v) for k, v in enumerate(part.entries()) if v)

    def _commutator(self, left: Any, right: Any) -> Any:
        self.work += _CALL + self.system.size**3 // 2
        return left * right - right * left

    def _shift(self, key: tuple[int, int]) -> Hashable:
        return key

    def _keeps(self, key: tuple[int, int]) -> bool:
        return key in self._mask or self._label(key[:1]) == self._label(key[1:])

    def _gap(self, shift: tuple[int, int]) -> Scalar:
        return self.unperturbed.energies[shift[0]] - self.unperturbed.energies[shift[1]]


class WickBrackets(Brackets):
    """Polynomials in a† and then a. Wick's theorem reads f g = Σ_k ∂_a^k f ∂_a†^k g / k!."""

    def _key(self, term: Term) -> Any:
        return sum(self.system.space.powers(term), ())

    def _build(self, terms: dict[Any, Any]) -> Any:
        return fmpq_mpoly_ctx.get(("x", 2 * self.system.size), "lex").from_dict(terms)

    def _terms(self, part: Any) -> Iterator[tuple[Any, Any]]:
        return ((tuple(map(int, powers)), number) for powers, number in part.terms())

    def _commutator(self, left: Any, right: Any) -> Any:
        return self._contractions(left, right, 0) - self._contractions(right, left, 0)

    def _contractions(self, left: Any, right: Any, first: int) -> Any:
        """Those of the modes from `first` on. A Poisson bracket has the single ones only."""
        size, total = self.system.size, left * 0
        for mode in range(first, size):
            f, g, pairs = left, right, 1
            while (f := f.derivative(size + mode) / pairs) and (g := g.derivative(mode)):
                self.work += _CALL + len(f) * len(g)
                total += f * g
                if self.system.mechanics.bracket_depth == 1:
                    break
                total += self._contractions(f, g, mode + 1)
                pairs += 1
        return total

    def _shift(self, key: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(map(sub, key, key[self.system.size :]))

    def _keeps(self, key: tuple[int, ...]) -> bool:
        return (shift := self._shift(key)) in self._mask or not any(self._label(shift))

    def _gap(self, shift: tuple[int, ...]) -> Scalar:
        return Scalar.sum(map(mul, self.unperturbed.frequencies, shift))


class TermBrackets(Brackets):
    """Any mixture of modes, term by term, from each mode's own product."""

    # Past this, the blocks of a few quanta are so large that commutators are cheaper.
    most_states = 400

    def _key(self, term: Term) -> Any:
        return term

    def _build(self, terms: dict[Any, Any]) -> Any:
        return self.system.hamiltonian[0].like((key, Scalar(x)) for key, x in terms.items())

    def _terms(self, part: Any) -> Iterator[tuple[Any, Any]]:
        return ((term, value.rational) for term, value in part.coefficients.items())

    def _commutator(self, left: Any, right: Any) -> Any:
        """A generator is even in fermions, so it commutes with terms on other modes."""
        space = self.system.space
        sums: dict[Term, Any] = defaultdict(fmpq)
        acting: dict[int, dict[Term, Any]] = defaultdict(dict)
        for term, number in self._terms(right):
            for k, _ in term.factors:
                acting[k][term] = number
        for one, f in self._terms(left):
            for other, g in {x: n for k, _ in one.factors for x, n in acting[k].items()}.items():
                self.work += _CALL // 4
                for sign, pair in ((1, (one, other)), (-1, (other, one))):
                    for term, weight in space.product(*pair):
                        sums[term] += sign * weight * f * g
        return self._build(sums)

    def _shift(self, key: Term) -> Hashable:
        return self.system.space.shift(key)

    def _keeps(self, key: Term) -> bool:
        return self.system.partition.keeps(key)

    def _gap(self, shift: tuple[int, ...]) -> Scalar:
        return Scalar.sum(
            w * n for w, n in zip(self.unperturbed.frequencies, shift, strict=True) if n
        )


BRACKETS: dict[type, type[Brackets]] = {
    Operator: TermBrackets,
    MatrixOperator: MatrixBrackets,
    BosonOperator: WickBrackets,
}
