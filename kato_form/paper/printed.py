"""Formulas as printed in A. S. Nikolaev, "Kato expansion in quantum canonical perturbation theory".

They are the expected values of `kato-form reproduce`. Nothing computes with them.
"""

from fractions import Fraction

from kato_form.operators import BosonOperator, I, Monomial, Scalar, Series

METHODS = ("kato", "van-vleck", "magnus")
METHODS_PART_AT = 8

# For each order in α: coefficients by power of N + 1/2. Order n carries ħ**(n + 1).
_QUARTIC = ({1: "1"}, {2: "3/8", 0: "3/32"}, {3: "-17/64", 1: "-67/256"})

# The coefficients of ħ, α²ħ² and α⁴ħ³, and the monomials that share them.
# The digits m1 m2 n1 n2 stand for a1†^m1 a2†^m2 a1^n1 a2^n2.
_HENON = (
    (("1", "-1/9", "-11/108"), ("0000",)),
    (("1", "-2/3", "-61/54"), ("1010", "0101")),
    (("0", "-5/12", "-47/48"), ("2020", "0202")),
    (("0", "-7/12", "7/48"), ("0220", "2002")),
    (("0", "1/3", "-9/4"), ("1111",)),
    (("0", "0", "101/432"), ("3030",)),
    (("0", "0", "-161/144"), ("3012", "1230")),
    (("0", "0", "-65/16"), ("2121",)),
    (("0", "0", "175/144"), ("2103", "0321")),
    (("0", "0", "-235/432"), ("0303",)),
    (("0", "0", "47/16"), ("1212",)),
)

# Words act on H1, rightmost letter first. The generator is without its factor i.
_GENERATOR = (
    {"S": "1"},
    {"SLS": "-1", "SSLP": "1", "PLSS": "1"},
    {
        **dict.fromkeys(("SLSLS", "SSSLPLP", "PLSSSLP", "PLPLSSS"), "1"),
        **dict.fromkeys(("SLSSLP", "SLPLSS", "SSLSLP", "SSLPLS", "PLSLSS", "PLSSLS"), "-1"),
    },
)
_HAMILTONIAN: tuple[dict[str, str], ...] = (
    {},
    {"P": "1"},
    {"PLS": "-1/2"},
    {"PLSLS": "1/3", "PLSSLP": "-1/6"},
    {
        "PLSLSSLP": "1/6",
        "PLSLSLS": "-1/4",
        "PLSSLSLP": "1/12",
        "PLSSLPLS": "1/8",
        "PLPLSSLS": "1/4",
        "PLPLSLSS": "1/4",
        "PLPLSSSLP": "-1/6",
        "PLPLPLSSS": "-1/4",
    },
)
GENERATOR_WORDS, HAMILTONIAN_WORDS = (
    {(order, word): Fraction(c) for order, words in enumerate(table) for word, c in words.items()}
    for table in (_GENERATOR, _HAMILTONIAN)
)

# For each order in α: a prefactor, and a sum of products. (0, 1) is L_G0 L_G1.
_Expansion = tuple[tuple[Scalar, dict[tuple[int, ...], Scalar | int]], ...]
DIRECT_EXPONENTIAL: _Expansion = (
    (Scalar(1), {(): 1}),
    (I, {(0,): 1}),
    (Scalar(-1) / 2, {(0, 0): 1, (1,): -I}),
    (-I / 6, {(0, 0, 0): 1, (0, 1): -I, (1, 0): I * -2, (2,): -2}),
)
INVERSE_EXPONENTIAL: _Expansion = (
    (Scalar(1), {(): 1}),
    (-I, {(0,): 1}),
    (Scalar(-1) / 2, {(0, 0): 1, (1,): I}),
    (I / 6, {(0, 0, 0): 1, (0, 1): I * 2, (1, 0): I, (2,): -2}),
)


def quartic() -> Series:
    """The effective Hamiltonian of the quartic oscillator, through α²."""
    level = BosonOperator(1, {Monomial(Fraction(0), (1,), (1,)): 1}) + Fraction(1, 2)
    hbar = BosonOperator(1, {Monomial(Fraction(1), (0,), (0,)): 1})
    return Series(
        hbar ** (order + 1)
        * sum((level**k * Fraction(c) for k, c in powers.items()), start=BosonOperator(1))
        for order, powers in enumerate(_QUARTIC)
    )


def henon() -> Series:
    """The effective Hamiltonian of the Hénon-Heiles system, through α⁴."""
    orders: list[dict[Monomial, Fraction]] = [{} for _ in range(5)]
    for coefficients, monomials in _HENON:
        for m1, m2, n1, n2 in (map(int, monomial) for monomial in monomials):
            for k, c in enumerate(coefficients):
                orders[2 * k][Monomial(Fraction(k + 1), (m1, m2), (n1, n2))] = Fraction(c)
    return Series(BosonOperator(2, terms) for terms in orders)
