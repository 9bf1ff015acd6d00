"""The definitions of the methods, in plain operator arithmetic and without FORM.

Each method's result is the only one that is block-diagonal, is reached from H by its generator,
and meets its uniqueness condition. So checking these three facts checks every coefficient.
"""

from fractions import Fraction
from itertools import product
from math import factorial

from kato_form.operators import I, MatrixOperator, Scalar, Series


def is_kept(system, term):
    if isinstance(system.hamiltonian[0], MatrixOperator):
        ((_, (row, column)),) = term.factors
        labels = system.blocks or system.energies
        return labels[row] == labels[column] or {row, column} in map(set, system.keep)
    own = system.space.shift(term)
    if own in system.keep or tuple(-n for n in own) in system.keep:
        return True
    for counts in product(range(-6, 7), repeat=len(system.resonances)):
        rest = own
        for count, shift in zip(counts, system.resonances, strict=True):
            rest = [n - count * m for n, m in zip(rest, shift, strict=True)]
        if not Scalar.sum(w * n for w, n in zip(system.frequencies, rest, strict=True)):
            return True
    return False


def diagonal(system, series):
    return Series(
        x.like((term, c) for term, c in x.coefficients.items() if is_kept(system, term))
        for x in series
    )


def is_zero(series):
    return len(series) > 0 and not any(series)


def inverse_ordered(generator, series):
    """V X, from Deprit's V_n = -(i/n) Σ V_k L(G_{n-k-1})."""

    def power(n, operator):
        if n == 0 or not operator:
            return operator
        return sum(power(k, generator[n - k - 1].commutator(operator)) for k in range(n)) * -I / n

    return Series(sum(power(k, series[n - k]) for k in range(n + 1)) for n in range(len(series)))


def exponential(exponent, series):
    """exp(-i L(exponent)) X, for an exponent that starts at α."""
    total = nested = series
    for depth in range(1, len(series)):
        nested = exponent.commutator(nested) * -I
        total += nested * Fraction(1, factorial(depth))
    return total


def transformed(result, series):
    generator, zero = result.generator, series[0] * 0
    if result.method == "kato":
        return inverse_ordered(generator, series)
    if result.method in ("magnus", "schrieffer-wolff"):
        return exponential(Series([zero, *generator]), series)
    for k, link in enumerate(generator, 1):
        series = exponential(Series(link if n == k else zero for n in range(len(series))), series)
    return series


def check(result):
    """Hold a result that has its generator to its method's definition."""
    system, generator = result.system, result.generator
    assert generator == generator.dagger()
    assert result.hamiltonian == diagonal(system, result.hamiltonian)
    assert result.hamiltonian == transformed(result, system.hamiltonian)
    if result.method == "kato":
        free = generator - system.uniqueness if system.uniqueness else generator
        assert is_zero(diagonal(system, inverse_ordered(generator, free)))
    elif result.method == "schrieffer-wolff":
        # PU is Hermitian if P sin(αG) = 0.
        exponent = power = sine = Series([generator[0] * 0, *generator])
        for k in range(3, len(exponent), 2):
            power = power * exponent * exponent * -1
            sine += power * Fraction(1, factorial(k))
        assert is_zero(diagonal(system, sine))
    else:
        assert is_zero(diagonal(system, generator))
    for name, series in system.observables.items():
        assert result.observables[name] == transformed(result, series)
    for name, series in system.integrals.items():
        assert transformed(result, result.integrals[name]) == series
