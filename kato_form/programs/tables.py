"""Tables in which FORM looks up the Moyal product of two monomials B^m b^n of one mode.

B = √2 a† and b = √2 a make all coefficients whole. FORM repeats the text for each mode `j'.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from itertools import product

from flint import fmpq, fmpz_poly

from kato_form.modes.boson import contractions
from kato_form.modes.mode import Combination, Element, Mode
from kato_form.modes.space import ALL
from kato_form.systems.partition import spelled

MAX_PRODUCT_ENTRIES = 120_000


@dataclass(frozen=True)
class Tables:
    ranges: str
    fills: str


def monomials(degree: int, step: int) -> list[tuple[int, int]]:
    return [(m, total - m) for total in range(0, degree + 1, step) for m in range(total + 1)]


def product_table(
    lefts: Collection[tuple[int, int]], degree: int, step: int, modes: int
) -> Tables | None:
    """Even(m,n,r,s) and Odd(m,n,r,s): the terms of B^m b^n times B^r b^s that have an even or odd
    number of contractions. r + s is a multiple of `step`, and m + n + r + s at most `degree`.
    Gives None if the table would be too large."""
    rights = {size: monomials(degree - size, step) for size in {m + n for m, n in lefts}}
    # A lone mode hardly reuses an entry, so a large table would not repay the time to fill it.
    most = MAX_PRODUCT_ENTRIES // (1 if modes > 1 else 10)
    if sum(len(rights[m + n]) for m, n in lefts) > most:
        return None
    lines = []
    for m, n in sorted(lefts):
        for r, s in rights[m + n]:
            weights = (_contractions(n, r, 1) * _contractions(m, s, -1)).coeffs()
            terms = [
                f"{'+' if weight > 0 else ''}{weight}{_monomial(m + r - k, n + s - k)}"
                if weight
                else ""
                for k, weight in enumerate(weights)
            ]
            lines.append(f"Fill Even`j'({m},{n},{r},{s})={''.join(terms[::2])};")
            lines.append(f"Fill Odd`j'({m},{n},{r},{s})={''.join(terms[1::2]) or 0};")
    left = max(max(pair) for pair in lefts)
    return Tables(f"0:{left},0:{left},0:{degree},0:{degree}", "\n".join(lines))


def finite_table(mode: Mode, degree: int) -> Tables:
    """Even and Odd, half the anticommutator and half the commutator of two elements of a finite
    mode, whose degrees add up to `degree` at most."""
    highest = min((mode.size or 0) - 1, degree // 2)
    elements = [(m, n) for m in range(highest + 1) for n in range(highest + 1)]
    lines = []
    for left, right in product(elements, repeat=2):
        there: Combination
        back: Combination
        if not any(left) or not any(right):
            there = back = [(max(left, right), 1)]
        elif mode.degree(left) + mode.degree(right) <= degree:
            there, back = mode.product(left, right, ALL), mode.product(right, left, ALL)
        else:
            continue
        for name, sign in (("Even", 1), ("Odd", -1)):
            # FORM does not collect an entry's terms: each would multiply the work of later modes.
            halves: dict[Element, fmpq] = defaultdict(fmpq)
            for element, weight in (*there, *((e, sign * w) for e, w in back)):
                halves[element or (0, 0)] += fmpq(weight) / 2
            text = "".join(f"+({w}){_monomial(*e)}" for e, w in halves.items() if w)
            lines.append(f"Fill {name}`j'({spelled(left + right)})={text or 0};")
    return Tables(",".join([f"0:{highest}"] * 4), "\n".join(lines))


def pass_tables(left_degree: int, degree: int) -> Tables:
    """Two small tables for two passes: Lower contracts left b with right B, Raise B with b."""
    lines = []
    for left in range(left_degree + 1):
        for right in range(degree - left + 1):
            for name, sign, x, y in (("Lower", 1, "c", "B"), ("Raise", -1, "B", "b")):
                terms = "".join(
                    f"{int(weight):+d}{'*odd' * (k % 2)}*{x}`j'^{left - k}*{y}`j'^{right - k}"
                    for k, weight in enumerate(_contractions(left, right, sign).coeffs())
                )
                lines.append(f"Fill {name}`j'({left},{right})={terms};")
    return Tables(f"0:{left_degree},0:{degree}", "\n".join(lines))


@cache
def _contractions(left: int, right: int, sign: int) -> fmpz_poly:
    """Coefficient k is sign**k times the ways to pair k of `left` factors with k of `right`."""
    return fmpz_poly([sign**k * ways for k, ways in enumerate(contractions(left, right))])


@cache
def _monomial(m: int, n: int) -> str:
    return "".join(f"*{x}`j'^{power}" for x, power in (("B", m), ("b", n)) if power)
