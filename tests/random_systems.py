"""Small seeded Hamiltonians."""

from fractions import Fraction
from random import Random


def number(random):
    return Fraction(random.choice([-3, -2, -1, 1, 2, 3]), random.randint(1, 4))


def hermitian(random, modes, degree, terms=2):
    """Text for a sum of words in q and p, each with its reverse."""
    letters = [f"{x}{j}" for j in range(1, modes + 1) for x in "qqp"]
    words = [random.choices(letters, k=degree) for _ in range(terms)]
    return " + ".join(f"({number(random)})*({'*'.join(w)} + {'*'.join(w[::-1])})" for w in words)


def oscillators(seed):
    random = Random(seed)
    frequencies = random.choice([(1,), (1, 1), (1, 2), (2, 3), (1, 1)])
    modes = len(frequencies)
    unperturbed = " + ".join(f"{w}*(p{j}^2 + q{j}^2)/2" for j, w in enumerate(frequencies, 1))
    first, second = (
        hermitian(random, modes, random.randint(low, 3), n) for low, n in ((2, 2), (1, 1))
    )
    return f"{unperturbed} + alpha*({first}) + alpha^2*({second})", hermitian(random, modes, 2)


def hermitian_matrix(random, size):
    rows = [[str(number(random))] * size for _ in range(size)]
    for i in range(size):
        for j in range(i):
            real, imaginary = number(random), number(random)
            rows[i][j], rows[j][i] = (f"{real} {sign} ({imaginary})*I" for sign in "+-")
    return rows


def matrices(seed):
    random = Random(seed)
    energies = [0, 0, 1, 1, 3][: random.randint(3, 5)]
    first, second, other = (hermitian_matrix(random, len(energies)) for _ in range(3))
    return (energies, first, second), other


def far_from_diagonal(seed):
    """Up to three modes and several orders, with terms that stray by unequal amounts."""
    random = Random(seed)
    frequencies = random.choice(
        [(1,), (1, 1), (1, 2), (1, 3), (5, 7), (1, 1, 2), (1, 2, 3), (101, 157, 211), (1, 1, 97)]
    )
    modes = len(frequencies)
    text = " + ".join(f"{w}*(p{j}^2 + q{j}^2)/2" for j, w in enumerate(frequencies, 1))
    for k in random.choice([(1,), (1,), (1, 2), (1, 3), (2, 3), (1, 2, 3), (2,)]):
        for degree in random.sample(range(1, 5), random.randint(1, 2)):
            text += f" + alpha^{k}*({hermitian(random, modes, degree, 1)})"
    return text, 8 - modes
