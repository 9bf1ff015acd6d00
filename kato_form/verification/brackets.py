"""Commutators of whole operators: as matrices, term by term, or as FLINT's polynomials."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import Any, cast

from kato_form.modes.space import Factors, Term
from kato_form.operators import AnyOperator, BosonOperator, MatrixOperator, Operator, Scalar
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System
from kato_form.verification.columns import plain
from kato_form.verification.frames import Harmonics
from kato_form.verification.graded import ONE, Graded, Root, root
from kato_form.verification.judges import Values
from kato_form.verification.numbers import Numbers
from kato_form.verification.pairs import Pairs, Terms

# The work of one call into FLINT, and of one pair of terms in Python, in units of one product of
# two terms inside FLINT.
_CALL, _PAIR = 150, 60
# Past these, Bloch's recursion is slower than commutators.
_MOST_ENTRIES_A_ROW, _MOST_STATES = 20, 400


class Brackets(ABC):
    """`sampled` is `system` with numbers for its parameters. `work` counts products of terms, so
    that a limit on it means the same on every machine."""

    def __init__(self, system: System, sampled: System, numbers: Numbers) -> None:
        self.system, self.sampled, self.numbers = system, sampled, numbers
        self.work = 0
        # Once set, a commutator may lack terms that P does not keep. The last order needs no more.
        self.only_kept = False
        self._with_roots = cache(lambda gap: Graded.of(1 / gap).parts.items())

    @staticmethod
    @abstractmethod
    def suits_states(system: System, degree: int) -> bool:
        """Whether Bloch's recursion is the quicker check, for a result of this degree."""

    def lift(self, operator: AnyOperator, *, only_kept: bool = False) -> Graded:
        parts: dict[Root, dict[Factors, Any]] = defaultdict(dict)
        for (_, key), value in operator.coefficients.items():
            for radical, number in value.parts.items() if not only_kept or self._keeps(key) else ():
                parts[root(radical)][key] = self.numbers.of(number)
        return Graded((x, self._build(terms)) for x, terms in parts.items())

    def values(self, *operators: Graded) -> Values:
        for operator in operators:
            found: dict[Factors, dict[Any, Any]] = defaultdict(dict)
            for x, part in operator.parts.items():
                for key, number in self._terms(part):
                    found[key][x.radical] = number
            yield from found.values()

    def folded(self, operator: Graded) -> Graded:
        """With only what a result can tell apart."""
        return operator

    def commutator(self, left: Graded, right: Graded) -> Graded:
        return Graded.dot([(left, right)], self._commutator)

    def kept(self, operator: Graded) -> Graded:
        """P: the part inside the blocks."""
        return operator.map(
            lambda part: self._build({k: v for k, v in self._terms(part) if self._keeps(k)})
        )

    def split(self, operator: Graded) -> tuple[Graded, Graded]:
        """P and S of it. The latter is the X outside the blocks for which [H0, X] is the rest."""
        kept: dict[Root, dict[Factors, Any]] = defaultdict(dict)
        # By the root in the operator, and that in the inverse of the gap.
        solved: dict[tuple[Root, Root], dict[Factors, Any]] = defaultdict(dict)
        for first, part in operator.parts.items():
            for key, number in self._terms(part):
                if self._keeps(key):
                    kept[first][key] = number
                    continue
                for second, inverse in self._inverse(self._gap(key)):
                    solved[first, second][key] = self.numbers.of(inverse * number)
        pairs = (
            (Graded([(first, self._build(terms))]), Graded([(second, 1)]))
            for (first, second), terms in solved.items()
        )
        return Graded((x, self._build(terms)) for x, terms in kept.items()), Graded.dot(pairs)

    def _inverse(self, gap: Any) -> Iterable[tuple[Root, Any]]:
        return self._with_roots(gap) if type(gap) is Scalar else [(ONE, 1 / gap)]

    @abstractmethod
    def _build(self, terms: dict[Factors, Any]) -> Any: ...

    @abstractmethod
    def _terms(self, part: Any) -> Iterable[tuple[Factors, Any]]: ...

    @abstractmethod
    def _commutator(self, left: Any, right: Any) -> Any: ...

    @abstractmethod
    def _keeps(self, key: Factors) -> bool: ...

    @abstractmethod
    def _gap(self, key: Factors) -> Any: ...


class MatrixBrackets(Brackets):
    def __init__(self, system: System, sampled: System, numbers: Numbers) -> None:
        super().__init__(system, sampled, numbers)
        self._energies = list(map(plain, sampled.energies))

    @staticmethod
    def suits_states(system: System, degree: int) -> bool:
        entries = (len(operator) for operator in system.hamiltonian)
        return max(entries) <= _MOST_ENTRIES_A_ROW * system.size

    def _build(self, terms: dict[Factors, Any]) -> Any:
        result = self.numbers.zeros(self.system.size, self.system.size)
        for ((_, entry),), number in terms.items():
            result[entry] = number
        return result

    def _terms(self, part: Any) -> Iterator[tuple[Factors, Any]]:
        size = self.system.size
        return ((((0, divmod(k, size)),), x) for k, x in enumerate(part.entries()) if x)

    def _commutator(self, left: Any, right: Any) -> Any:
        self.work += _CALL + self.system.size**3 // 2
        return left * right - right * left

    def _keeps(self, key: Factors) -> bool:
        return self.system.partition.keeps(Term(0, key))

    def _gap(self, key: Factors) -> Any:
        ((_, (row, column)),) = key
        return self._energies[row] - self._energies[column]


class TermBrackets(Brackets):
    """Any mixture of modes, term by term."""

    def __init__(self, system: System, sampled: System, numbers: Numbers) -> None:
        super().__init__(system, sampled, numbers)
        self._pairs = Pairs(cast(ShiftPartition, system.partition), system.mechanics.bracket_depth)
        self._energy = cache(self._energy_of)

    @staticmethod
    def suits_states(system: System, degree: int) -> bool:
        return system.space.count_up_to(degree // 2) <= _MOST_STATES

    def folded(self, operator: Graded) -> Graded:
        if not self.system.space.drives:
            return operator
        waves = Harmonics(self.system.space)
        return operator.map(lambda part: Terms((waves.folded(k), x) for k, x in part.items()))

    def _build(self, terms: dict[Factors, Any]) -> Any:
        return Terms(terms.items())

    def _terms(self, part: Any) -> Iterable[tuple[Factors, Any]]:
        return cast(Terms, part).items()

    def _commutator(self, left: Any, right: Any) -> Any:
        return self._of_groups(self._groups(left, right))

    def _groups(self, left: Any, right: Any) -> list[tuple[Terms, Terms]]:
        if self.only_kept:
            return self._pairs.kept_groups(self._terms(left), self._terms(right))
        return [(left, right)]

    def _of_groups(self, groups: list[tuple[Terms, Terms]]) -> Any:
        sums, pairs = self._pairs.commutator(groups)
        self.work += _PAIR * pairs
        return self._build(sums)

    def _keeps(self, key: Factors) -> bool:
        return self._pairs.keeps(key)

    def _gap(self, key: Factors) -> Any:
        return sum(map(self._energy, key))

    def _energy_of(self, factor: Any) -> Any:
        shift = self.system.space.shift(Term(0, (factor,)))
        pairs = zip(self.sampled.frequencies, shift, strict=True)
        return plain(Scalar.sum(w * n for w, n in pairs if n))


class WickBrackets(TermBrackets):
    """Polynomials in each a† and its a. Wick's theorem reads f g = Σ_k ∂_a^k f ∂_a†^k g / k!."""

    @staticmethod
    def suits_states(system: System, degree: int) -> bool:
        # The terms multiply with the degree faster than the states, but start from fewer.
        return 2 * (system.size**2 - 1) <= degree

    def _build(self, terms: dict[Factors, Any]) -> Any:
        def powers(key: Factors) -> tuple[int, ...]:
            elements = [(0, 0)] * size
            for k, (m, n) in key:
                elements[k] = m, n
            return tuple(chain.from_iterable(elements))

        size = self.system.size
        return self.numbers.polynomials(2 * size).from_dict(
            {powers(k): x for k, x in terms.items()}
        )

    def _terms(self, part: Any) -> Iterator[tuple[Factors, Any]]:
        for powers, number in zip(part.monoms(), part.coeffs(), strict=True):
            # The quickest way from FLINT's integers to Python's.
            whole = iter(array("q", powers))
            yield (
                tuple([x for x in enumerate(zip(whole, whole, strict=True)) if x[1] != (0, 0)]),
                number,
            )

    def _commutator(self, left: Any, right: Any) -> Any:
        if self.only_kept and min(len(left), len(right)) > _PAIR:
            groups = self._groups(left, right)
            if _PAIR * sum(len(f) * len(g) for f, g in groups) < len(left) * len(right):
                return self._of_groups(groups)
        return self._contractions(left, right, 0) - self._contractions(right, left, 0)

    def _contractions(self, left: Any, right: Any, first: int) -> Any:
        """Those of the modes from `first` on. A Poisson bracket has the single ones only."""
        total = left * 0
        for mode in range(first, self.system.size):
            f, g, pairs = left, right, 1
            while (f := f.derivative(2 * mode + 1) / pairs) and (g := g.derivative(2 * mode)):
                self.work += _CALL + len(f) * len(g)
                if self.system.mechanics.bracket_depth == 1:
                    total += f * g
                    break
                total += f * g + self._contractions(f, g, mode + 1)
                pairs += 1
        return total


def brackets_for(system: System, *, only_pairs: bool = False) -> type[Brackets]:
    """Polynomials are of no use if no commutator is needed in full, but `only_pairs` of terms."""
    kinds: dict[type, type[Brackets]] = {
        Operator: TermBrackets,
        MatrixOperator: MatrixBrackets,
        BosonOperator: TermBrackets if only_pairs else WickBrackets,
    }
    return kinds[type(system.hamiltonian[0])]
