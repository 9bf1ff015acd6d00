"""Weyl symbols of oscillator operators, in the basis of modes that makes them shortest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from typing import TypeAlias

from flint import fmpq, fmpz_poly

from kato_form.modes.boson import contractions
from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Element
from kato_form.operators import AnyOperator, Scalar
from kato_form.operators.operator import Coefficients
from kato_form.programs.atoms import HBAR, IMAGINARY, Powers, expand, multiply, power_of
from kato_form.scalars.ratio import Rational

# A triple (j, m, n) for each factor Bj^m bj^n, by rising slot j, from 0. B is √2 a†.
Monomial: TypeAlias = tuple[tuple[int, int, int], ...]
# Maps a monomial and the powers of the parameters to a coefficient.
Symbol: TypeAlias = dict[tuple[Monomial, Powers], Rational]
ModePair: TypeAlias = tuple[int, int]
# Monomials, each with a power of i and a rational weight.
_Sum: TypeAlias = list[tuple[Monomial, int, Rational]]


def weyl_symbol(
    operator: AnyOperator, circular: Sequence[ModePair], mechanics: Mechanics
) -> Symbol:
    """Each circular pair (x, y) becomes the modes (a_x ± i a_y)/√2.

    Only bosons are scaled and reordered: other modes' elements keep their (m, n) as exponents.
    """
    space = operator.space
    bosons = {k for mode, k in zip(space, space.first_slots, strict=True) if mode.rule == "moyal"}
    # Each ladder operator brings 1/√2, and one more if it is made circular.
    halvings = [(j in bosons) + any(j in pair for pair in circular) for j in range(space.slots)]

    @cache
    def images(factor: tuple[int, Element]) -> list[tuple[Monomial, Rational]]:
        mode, first, (m, n) = space[factor[0]], space.first_slots[factor[0]], factor[1]
        if first in bosons:
            ways = enumerate(contractions(m, n)[: mechanics.product_depth + 1])
            return [(_alone(first, m - k, n - k), fmpq(w, (-2) ** k)) for k, w in ways]
        powers = enumerate(zip(mode.occupation(m), mode.occupation(n), strict=True), first)
        return [(tuple((j, *pair) for j, pair in powers if any(pair)), fmpq(1))]

    ordered: dict[tuple[Powers, int], dict[Monomial, Rational]] = {}
    for term, value in operator.coefficients.items():
        for powers, number in expand(value).items():
            terms: list[tuple[Monomial, Rational]] = [((), number)]
            for factor in term.factors:
                terms = [(x + y, v * w) for x, v in terms for y, w in images(factor)]
            group = ordered.setdefault((powers, term.half_hbar), {})
            for monomial, weight in terms:
                group[monomial] = group[monomial] + weight if monomial in group else weight
    symbol: Symbol = defaultdict(fmpq)
    for (powers, half_hbar), group in ordered.items():
        units = cache(lambda *counts, p=powers, h=half_hbar: _with_units(p, h, *counts))
        for monomial, number in group.items():
            halved = sum([halvings[j] * (m + n) for j, m, n in monomial])
            for image, turns, weight in _in_circular_modes(monomial, circular) if number else ():
                factor, product = units(halved, turns)
                symbol[image, product] += number * weight * factor
    return {key: number for key, number in symbol.items() if number}


def choose_circular(
    operators: Sequence[AnyOperator], frequencies: Mapping[int, Scalar], mechanics: Mechanics
) -> list[ModePair]:
    """The pairs of equal-frequency bosons whose circular form gives the operators fewer terms."""

    def cost(pair: ModePair, pairs: Sequence[ModePair]) -> tuple[int, int]:
        """Of the terms that hold either mode of the pair."""
        parts = (h.like((own[pair[0]] | own[pair[1]]).items()) for h, own in by_slot())
        keys = [key for part in parts for key in weyl_symbol(part, pairs, mechanics)]
        return len(keys), sum(IMAGINARY in dict(powers) for _, powers in keys)

    by_slot = cache(lambda: [(operator, _by_slot(operator)) for operator in operators])
    chosen: list[ModePair] = []
    for modes in _equal(frequencies):
        for x, y in combinations(modes, 2) if len(modes) <= 3 else pairwise(modes):
            if not {x, y} & {mode for pair in chosen for mode in pair}:
                least, best = min((cost(pair, [*chosen, pair]), pair) for pair in ((x, y), (y, x)))
                chosen += [best] * (least[0] < cost(best, chosen)[0])
    return chosen


def find_mirror(symbols: Sequence[Symbol], frequencies: Mapping[int, Scalar]) -> ModePair | None:
    """Two bosons that can be swapped without changing any of the symbols."""
    for x, y in (pair for modes in _equal(frequencies) for pair in combinations(modes, 2)):
        swap = {x: y, y: x}
        if all(
            symbol.get((tuple(sorted((swap.get(j, j), m, n) for j, m, n in monomial)), powers))
            == number
            for symbol in reversed(symbols)
            for (monomial, powers), number in symbol.items()
        ):
            return x, y
    return None


def shift_of(monomial: Monomial) -> tuple[tuple[int, int], ...]:
    """Each slot that it changes, with the change."""
    return tuple([(j, m - n) for j, m, n in monomial if m != n])


def _equal(frequencies: Mapping[int, Scalar]) -> list[list[int]]:
    groups: dict[Scalar, list[int]] = defaultdict(list)
    for slot, frequency in frequencies.items():
        groups[frequency].append(slot)
    return list(groups.values())


def _by_slot(operator: AnyOperator) -> dict[int, Coefficients]:
    found: dict[int, Coefficients] = defaultdict(dict)
    for term, value in operator.coefficients.items():
        for k, _ in term.factors:
            found[operator.space.first_slots[k]][term] = value
    return found


def _alone(slot: int, m: int, n: int) -> Monomial:
    return ((slot, m, n),) if m or n else ()


def _with_units(
    powers: Powers, half_hbar: int, halvings: int, turns: int
) -> tuple[Rational, Powers]:
    roots = ((HBAR, half_hbar), (2, -halvings), (IMAGINARY, turns))
    return multiply(powers, frozenset().union(*(power_of(x, Fraction(n, 2)) for x, n in roots)))


def _in_circular_modes(monomial: Monomial, pairs: Sequence[ModePair]) -> _Sum:
    """A factor 1/√2 for each substituted variable is left to the caller."""
    if not pairs:
        return [(monomial, 0, 1)]
    rest = {j: (m, n) for j, m, n in monomial}
    terms: _Sum = [((), 0, 1)]
    for x, y in (pair for pair in pairs if pair[0] in rest or pair[1] in rest):
        (m, n), (r, s) = rest.pop(x, (0, 0)), rest.pop(y, (0, 0))
        terms = [
            (before + _alone(x, j, k) + _alone(y, m + r - j, n + s - k), turns + r - s, w * u * v)
            for before, turns, w in terms
            for j, u in _mixed(m, r)
            for k, v in _mixed(n, s)
        ]
    others = tuple((j, *powers) for j, powers in rest.items())
    return [(tuple(sorted(others + own)), turns, weight) for own, turns, weight in terms]


@cache
def _mixed(first: int, second: int) -> list[tuple[int, Rational]]:
    """(u + v)^first (u − v)^second, by the power of u."""
    product = fmpz_poly([1, 1]) ** first * fmpz_poly([-1, 1]) ** second
    return [(k, weight) for k, weight in enumerate(product.coeffs()) if weight]
