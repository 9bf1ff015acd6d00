"""Weyl symbols of oscillator operators, in the basis of modes that makes them shortest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import TypeAlias

from flint import fmpq

from kato_form.modes.mechanics import Mechanics
from kato_form.operators import AnyOperator, Scalar
from kato_form.programs.atoms import HBAR, IMAGINARY, Powers, expand, multiply, power_of
from kato_form.scalars.ratio import Polynomial, Rational, ring

# Maps (powers of B1, b1, B2, b2, …, powers of the parameters) to a coefficient. B is √2 a†.
Symbol: TypeAlias = dict[tuple[tuple[int, ...], Powers], Rational]
ModePair: TypeAlias = tuple[int, int]


def weyl_symbol(
    operator: AnyOperator, circular: Sequence[ModePair], mechanics: Mechanics
) -> Symbol:
    """Each circular pair (x, y) becomes the modes (a_x ± i a_y)/√2. Slots count from 0.

    Only bosons are scaled and reordered: other modes' elements keep their (m, n) as exponents.
    """
    space, size = operator.space, operator.space.slots
    bosons = [k for mode, k in zip(space, space.first_slots, strict=True) if mode.rule == "moyal"]
    scaled = [2 * k + side for k in (*bosons, *(k for x in circular for k in x)) for side in (0, 1)]
    groups: dict[Powers, dict[tuple[int, ...], Rational]] = defaultdict(dict)
    for term, value in operator.coefficients.items():
        exponents = [0] * (2 * size + 1)
        for k, element in term.factors:
            start, end = 2 * space.first_slots[k], 2 * (space.first_slots[k] + space[k].slots)
            for side, power in enumerate(element):
                exponents[start + side : end : 2] = space[k].occupation(power)
        hbar = power_of(HBAR, Fraction(term.half_hbar, 2))
        for powers, number in expand(value).items():
            groups[powers | hbar][tuple(exponents)] = number
    symbol: Symbol = defaultdict(fmpq)
    for powers, terms in groups.items():
        polynomial = ring(2 * size + 1).from_dict(terms)
        if mechanics.product_depth:
            polynomial = _weyl_ordered(polynomial, bosons)
        if circular:
            polynomial = _in_circular_modes(polynomial, size, circular)
        for (*monomial, i_power), number in polynomial.terms():
            halvings = int(sum(map(monomial.__getitem__, scaled)))
            units = power_of(2, Fraction(-halvings, 2)) | power_of(
                IMAGINARY, Fraction(int(i_power), 2)
            )
            factor, product = multiply(powers, units)
            symbol[tuple(map(int, monomial)), product] += number * factor
    return {key: number for key, number in symbol.items() if number}


def choose_circular(
    operators: Sequence[AnyOperator], frequencies: Mapping[int, Scalar], mechanics: Mechanics
) -> list[ModePair]:
    """The pairs of equal-frequency bosons whose circular form gives the operators fewer terms."""

    def cost(pairs: Sequence[ModePair]) -> tuple[int, int]:
        keys = [key for operator in operators for key in weyl_symbol(operator, pairs, mechanics)]
        return len(keys), sum(IMAGINARY in dict(powers) for _, powers in keys)

    chosen: list[ModePair] = []
    for frequency in dict.fromkeys(frequencies.values()):
        modes = [mode for mode, other in frequencies.items() if other == frequency]
        for x, y in combinations(modes, 2) if len(modes) <= 3 else pairwise(modes):
            if not {x, y} & {mode for pair in chosen for mode in pair}:
                trial = min([*chosen, (x, y)], [*chosen, (y, x)], key=cost)
                if cost(trial)[0] < cost(chosen)[0]:
                    chosen = trial
    return chosen


def find_mirror(
    symbols: Sequence[Symbol], frequencies: Mapping[int, Scalar], size: int
) -> ModePair | None:
    """Two bosons that can be swapped without changing any of the symbols, of `size` slots."""
    for x, y in combinations(frequencies, 2):
        swap = {x: y, y: x}
        slots = [2 * swap.get(mode, mode) + k for mode in range(size) for k in (0, 1)]
        if frequencies[x] == frequencies[y] and all(
            symbol.get((tuple(exponents[slot] for slot in slots), powers)) == number
            for symbol in symbols
            for (exponents, powers), number in symbol.items()
        ):
            return x, y
    return None


def shift_of(exponents: Sequence[int]) -> tuple[int, ...]:
    return tuple(m - n for m, n in zip(exponents[::2], exponents[1::2], strict=True))


def _weyl_ordered(polynomial: Polynomial, bosons: Sequence[int]) -> Polynomial:
    """Apply exp(−½ ∂a†∂a) in each of these slots."""
    for mode in bosons:
        correction, count = polynomial, 0
        while not correction.is_zero():
            count += 1
            correction = correction.derivative(2 * mode).derivative(2 * mode + 1) / (-2 * count)
            polynomial = polynomial + correction
    return polynomial


def _in_circular_modes(polynomial: Polynomial, size: int, pairs: Sequence[ModePair]) -> Polynomial:
    """The last variable is i. A factor 1/√2 for each substituted variable is left to the caller."""
    variables = ring(2 * size + 1).gens()
    images, i = list(variables), variables[-1]
    for x, y in pairs:
        for k, sign in ((0, 1), (1, -1)):
            plus, minus = variables[2 * x + k], variables[2 * y + k]
            images[2 * x + k], images[2 * y + k] = plus + minus, sign * i * (plus - minus)
    return polynomial.compose(*images)
