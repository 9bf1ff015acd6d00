"""Commutators of single terms, and which pairs of terms need to be tried at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, product
from math import prod
from random import Random
from typing import Any

from kato_form.modes.mode import Element
from kato_form.modes.space import Factors, Term
from kato_form.scalars.lattice import dot
from kato_form.systems.shift_partition import ShiftPartition

# Of each mode on which two terms both act: the first mode of its kind, and the terms' elements.
Shared = tuple[tuple[int, Element, Element], ...]


class Terms(dict[Factors, Any]):
    """A sum of terms with non-zero numbers."""

    def __init__(self, terms: Iterable[tuple[Factors, Any]] = ()) -> None:
        sums: dict[Factors, Any] = {}
        for key, number in terms:
            sums[key] = sums[key] + number if key in sums else number
        super().__init__((key, number) for key, number in sums.items() if number)

    def __add__(self, other: Terms) -> Terms:
        return Terms(chain(self.items(), other.items()))

    def __mul__(self, factor: Any) -> Terms:
        return Terms((key, number * factor) for key, number in self.items())

    def __neg__(self) -> Terms:
        return self * -1


class Pairs:
    """A commutator takes at most `depth` contractions."""

    def __init__(self, partition: ShiftPartition, depth: int) -> None:
        self._partition, self._space, self._depth = partition, partition.space, depth
        slots, random = range(self._space.slots), Random(0)
        # A term's code is a random sum of what it adds to the conserved numbers. Codes add up in a
        # product, and P keeps a term only if it has one of a few codes.
        mixture = [random.getrandbits(40) for _ in partition.charges]
        weights = [dot(mixture, [row[j] for row in partition.charges]) for j in slots]
        self._kept_codes = {0, *(dot(weights, shift) for shift in partition.mask)}
        self._code = cache(lambda factor: dot(weights, self._space.shift(Term(0, (factor,)))))
        self._keeps = cache(lambda key: partition.keeps(Term(0, key)))
        self._kinds = list(map(self._space.index, self._space))
        self._merged, self._exchanged = cache(self._merged_if_commuting), cache(self._exchange)

    def keeps(self, key: Factors) -> bool:
        return sum(map(self._code, key)) in self._kept_codes and self._keeps(key)

    def kept_groups(
        self, left: Iterable[tuple[Factors, Any]], right: Iterable[tuple[Factors, Any]]
    ) -> list[tuple[Any, Any]]:
        """Pairs of parts of the two operators, which make every kept term of their product."""
        first, second = self._by_code(left), self._by_code(right)
        if len(first) > len(second):
            return [(f, g) for g, f in self._matches(second, first)]
        return list(self._matches(first, second))

    def commutator(self, groups: Iterable[tuple[Any, Any]]) -> tuple[dict[Factors, Any], int]:
        """The sum of [left, right] over the groups, and the number of pairs of terms in it.

        The left side is a generator. That is even in fermions and counts no quanta of a drive, so
        it commutes with waves and with terms on other modes.
        """
        sums: dict[Factors, Any] = defaultdict(int)
        drives, pairs = self._space.drives, 0
        for left, right in groups:
            acting: dict[int, dict[Factors, Any]] = defaultdict(dict)
            for key, number in right.items():
                for k, element in key:
                    if k not in drives or min(element):
                        acting[k][key] = number
            for one, f in left.items():
                others = {key: number for k, _ in one for key, number in acting[k].items()}
                pairs += len(others)
                for other, g in others.items():
                    number = f * g
                    for key, weight in self._commutator(one, other):
                        sums[key] += number * weight
        return sums, pairs

    def _by_code(self, terms: Iterable[tuple[Factors, Any]]) -> dict[int, dict[Factors, Any]]:
        groups: dict[int, dict[Factors, Any]] = defaultdict(dict)
        for key, number in terms:
            groups[sum(map(self._code, key))][key] = number
        return groups

    def _matches(self, few: dict[int, Any], many: dict[int, Any]) -> Iterator[tuple[Any, Any]]:
        for total, (code, group) in product(self._kept_codes, few.items()):
            if total - code in many:
                yield group, many[total - code]

    def _commutator(self, one: Factors, other: Factors) -> list[tuple[Factors, Any]]:
        alone, places, shared = dict(one), [], []
        for k, element in other:
            if k not in alone:
                alone[k] = element
            elif (merged := self._merged(k, own := alone.pop(k), element)) is None:
                places.append(k)
                shared.append((self._kinds[k], own, element))
            elif merged:
                alone[k] = merged
        signs = 1, 1
        if self._space.fermions:
            odd = list(product(*map(self._space.odd_modes, (one, other))))
            signs = (-1) ** sum(j > k for j, k in odd), (-1) ** sum(j < k for j, k in odd)
        rest = list(alone.items())
        return [
            (tuple(sorted(rest + [x for x in zip(places, elements, strict=True) if x[1]])), weight)
            for elements, weight in self._exchanged(tuple(shared), signs)
        ]

    def _merged_if_commuting(self, k: int, left: Element, right: Element) -> Element | None:
        forward, backward = (self._space[k].product(*x, 1) for x in ((left, right), (right, left)))
        is_plain = forward == backward and len(forward) == 1 and forward[0][1] == 1
        return forward[0][0] if is_plain else None

    def _exchange(self, shared: Shared, signs: tuple[int, int]) -> list[tuple[Any, Any]]:
        """The two products on the shared modes, each with its sign, and the second subtracted."""
        sums: dict[tuple[Element, ...], Any] = defaultdict(int)
        for way, sign in zip((1, -1), signs, strict=True):
            ordered = shared if way == 1 else ((k, right, left) for k, left, right in shared)
            products = (self._space[k].product(x, y, self._depth) for k, x, y in ordered)
            # Where the depth is limited, the n-th element of a product has n contractions.
            for chosen in product(*map(enumerate, products)):
                if sum(n for n, _ in chosen) <= self._depth:
                    key = tuple(element for _, (element, _) in chosen)
                    sums[key] += prod((w for _, (_, w) in chosen), start=way * sign)
        return [(key, weight) for key, weight in sums.items() if weight]
