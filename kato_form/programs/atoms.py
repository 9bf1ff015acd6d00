"""Exact scalars as polynomials in a few FORM symbols.

A scalar is written as a sum of rational multiples of products of base**exponent. FORM has only
whole exponents, so if w occurs as w**(1/2) and w**(1/3), one symbol stands for w**(1/6). The only
relations that FORM knows are those of numbers, such as root2**2 = 2. It needs no others: Python
decides which gaps vanish, and puts the values back in when it reads the result.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import TypeAlias

from flint import fmpq

from kato_form.operators import I, Scalar
from kato_form.scalars.lattice import rational_coordinates
from kato_form.scalars.ratio import Ratio, Rational, factored
from kato_form.scalars.syntax import leads_with_minus
from kato_form.scalars.variables import Variable

HBAR, PART, IMAGINARY = "hbar", "part", -1
# A number (-1 or a prime), a parameter or other Scalar, HBAR, or PART: the real symbol in
# A + part*B that keeps an operator Hermitian in FORM, and becomes i at the end.
Base: TypeAlias = int | Scalar | str
Powers: TypeAlias = frozenset[tuple[Base, Fraction]]
# Maps each product of base**exponent in a sum to its rational coefficient.
Coefficient: TypeAlias = Mapping[Powers, Rational]
ONE: Powers = frozenset()


@lru_cache(maxsize=65536)
def multiply(first: Powers, second: Powers) -> tuple[Rational, Powers]:
    """The product, with whole powers of numbers split off: 2**(3/2) is 2 times 2**(1/2)."""
    exponents = dict(first)
    for base, exponent in second:
        exponents[base] = exponents.get(base, 0) + exponent
    number = fmpq(1)
    for base, exponent in exponents.items():
        if isinstance(base, int):
            number *= fmpq(base) ** (exponent // 1)
            exponents[base] = exponent % 1
    return number, frozenset((base, power) for base, power in exponents.items() if power)


def power_of(base: Base, exponent: Fraction | int) -> Powers:
    return frozenset({(base, Fraction(exponent))}) if exponent else ONE


def expand(value: Scalar) -> Coefficient:
    """Multiply out the numerators. Each factor of a denominator becomes a base of its own."""
    if value and value.is_rational:
        return {ONE: value.rational}
    terms: dict[Powers, Rational] = {}
    for radical, factor in value.parts.items():
        common: Powers = frozenset(radical)
        if not isinstance(factor, Ratio):
            terms[common] = factor
            continue
        content, pieces = factored(factor.denominator)
        for piece, count in pieces:
            base, turns = _paired(Scalar(factor.of(piece)))
            phase = power_of(IMAGINARY, Fraction(turns * count, 2))
            sign, common = multiply(common, power_of(base, -count) | phase)
            content *= sign
        for number, exponents in factor.monomials(factor.numerator):
            monomial = frozenset((_base(x), Fraction(n)) for x, n in exponents.items())
            _, powers = multiply(common, monomial)
            terms[powers] = terms.get(powers, 0) + number / content
    return terms


def _base(variable: Variable) -> Scalar:
    return Scalar(Ratio.variable(variable))


def _paired(divisor: Scalar) -> tuple[Scalar, int]:
    """Turn a factor of a denominator into the base divisor·i**k. Returns that base, and k.

    FORM conjugates by swapping symbols, so a base's conjugate must be a base too, with no minus
    sign. Factors come with a positive leading term, which their conjugates may lack: g − conj(g)
    changes sign, and so is replaced by the real i·(g − conj(g)).
    """
    image = divisor.conjugate()
    if image == divisor or not leads_with_minus(image):
        return divisor, 0
    if image == -divisor:
        return I * divisor, 1
    return (-divisor, 2) if str(divisor) > str(-image) else (divisor, 0)


def _conjugate(base: Base) -> Base:
    return base.conjugate() if isinstance(base, Scalar) else base


def _is_real(base: Base) -> bool:
    return base != IMAGINARY and base == _conjugate(base)


def energy_unit(gaps: Sequence[Scalar]) -> Scalar:
    """A unit in which the gaps are whole numbers if possible, and else have no denominators."""
    basis, shares = rational_coordinates(gaps)
    if not basis:
        return Scalar(1)
    if len(basis) == 1:
        numerators = gcd(*(int(share.p) for share in shares[0]))
        return gaps[basis[0]] * Fraction(numerators, lcm(*(int(share.q) for share in shares[0])))
    monomials = [dict(powers) for gap in gaps for powers in expand(gap)]
    unit = Scalar(1)
    for base in {base for monomial in monomials for base in monomial if isinstance(base, Scalar)}:
        unit *= base ** min(monomial.get(base, Fraction(0)) for monomial in monomials)
    return unit


def coupling_scale(orders: Iterable[tuple[int, Powers]]) -> Powers:
    """The real factor λ, such as a coupling or a root of ħ, that can be absorbed into α.

    `orders` has a pair (k, powers) for each term of each H_k. A parameter goes into λ if every
    such term holds it just as λ**k does. A root of a number may differ by a rational factor.
    """
    terms = sorted(((k, dict(powers)) for k, powers in set(orders)), key=lambda term: term[0])
    if not terms:
        return ONE
    first_order, first = terms[0]
    scale = set()
    for base, exponent in first.items():
        rate = exponent / first_order
        misfits = (powers.get(base, 0) - k * rate for k, powers in terms)
        if _is_real(base) and not any(m % 1 if isinstance(base, int) else m for m in misfits):
            scale.add((base, rate))
    return frozenset(scale)


@dataclass(frozen=True)
class Atom:
    """The FORM symbol `name` stands for base**(1/index)."""

    name: str
    base: Base
    index: int

    @property
    def is_number(self) -> bool:
        return isinstance(self.base, int)

    @property
    def is_real(self) -> bool:
        return _is_real(self.base)

    @property
    def meaning(self) -> str:
        return f"({self.base})^(1/{self.index})" if self.index > 1 else str(self.base)


class Atoms:
    """The symbols for every base in the given products. Users' names are never among them."""

    def __init__(self, products: Iterable[Powers]) -> None:
        indices: dict[Base, int] = defaultdict(lambda: 1, {IMAGINARY: 2})
        for powers in products:
            for base, exponent in powers:
                indices[base] = lcm(indices[base], exponent.denominator)
        indices |= {_conjugate(base): index for base, index in indices.items()}
        hbar = "hbarRoot" if indices.get(HBAR, 1) > 1 else "hbar"
        names = {IMAGINARY: "im", HBAR: hbar, PART: "part"}
        self._atoms: dict[Base, Atom] = {}
        for base in sorted(indices, key=lambda base: (type(base).__name__, str(base))):
            fallback = f"root{base}" if isinstance(base, int) else f"par{len(self._atoms) + 1}"
            self._atoms[base] = Atom(names.get(base, fallback), base, indices[base])

    @property
    def declared(self) -> list[Atom]:
        return [atom for atom in self._atoms.values() if atom.base != PART]

    @property
    def conjugation(self) -> str:
        """The arguments of FORM's replace_ that conjugate a coefficient."""
        pairs = ((atom, self._atoms[_conjugate(base)]) for base, atom in self._atoms.items())
        return ",".join(["im,-im", *(f"{x.name},{y.name}" for x, y in pairs if x is not y)])

    def factors(self, powers: Powers) -> list[str]:
        exponents = sorted((self._atoms[b].name, n * self._atoms[b].index) for b, n in powers)
        return [raised(name, int(exponent)) for name, exponent in exponents]

    def polynomial(self, coefficient: Coefficient) -> str:
        return form_sum((number, self.factors(powers)) for powers, number in coefficient.items())

    def gap_context(self, gaps: Sequence[Coefficient], order: int) -> dict[str, object]:
        """Tell the templates how to divide by an energy denominator, which is a sum of these gaps.

        A "rational" one is divided by directly. A "surd" holds only square roots, fourth roots, …
        of numbers: FORM clears each (symbol, power) of `gap_roots` in turn, by multiplying with
        the conjugate. A "function" of a few `gap_variables` is kept in FORM's PolyRatFun. With
        more, a common denominator would explode, and each gap stays "apart" in a factor den(gap).
        """
        # Each symbol occurs in the gaps only in powers of symbol**step.
        steps: dict[Atom, int] = {}
        for base, exponent in (pair for gap in gaps for powers in gap for pair in powers):
            atom = self._atoms[base]
            steps[atom] = gcd(steps.get(atom, atom.index), int(exponent * atom.index))
        used = sorted(steps, key=lambda atom: atom.name)
        if not used:
            return {"gap_kind": "rational", "gap_variables": []}
        if all(atom.is_number and (atom.index // steps[atom]).bit_count() == 1 for atom in used):
            halvings = {atom: (atom.index // steps[atom]).bit_length() - 1 for atom in used}
            roots = [(a.name, steps[a] << k) for a in used for k in range(halvings[a])]
            return {"gap_kind": "surd", "gap_variables": [], "gap_roots": roots}
        energies = {powers for gap in gaps for powers in gap}
        # With three, gaps kept apart are as quick through order 4. Later their terms multiply, as
        # FORM cannot see which of them cancel.
        are_many = len(energies) > (2 if order <= 4 else 3)
        if are_many and any(isinstance(x.base, Scalar) and x.base.parameters for x in used):
            return {"gap_kind": "apart", "gap_variables": []}
        variables = [atom.name for atom in used if not atom.is_number]
        return {"gap_kind": "function", "gap_variables": variables}


def raised(name: str, exponent: int) -> str:
    return name if exponent == 1 else f"{name}^{exponent}"


def form_sum(terms: Iterable[tuple[Rational, Sequence[str]]], separator: str = "") -> str:
    """A polynomial in FORM's spelling. Terms are sorted, as the text goes into checkpoint keys."""
    written = []
    for product, number in sorted([("*".join(factors), str(x)) for x, factors in terms]):
        sign, size = ("-", number[1:]) if number[0] == "-" else ("+", number)
        written.append(
            sign + (product or size if size == "1" or not product else f"{size}*{product}")
        )
    return separator.join(written).removeprefix("+") or "0"
