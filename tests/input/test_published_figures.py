"""From the user's input through real FORM to published and closed-form results."""

from fractions import Fraction
from math import perm, prod

import pytest
from support import published

from kato_form import block_diagonalize
from kato_form.input.constants import parse_scalar
from kato_form.operators import Scalar


def element(operator, final, initial):
    """<final|operator|initial> at ħ = 1, for a diagonal element or for levels 0 and 1."""
    return Scalar.sum(
        value * prod(map(perm, initial, term.annihilate))
        for term, value in operator.terms.items()
        if term.shift == tuple(m - n for m, n in zip(final, initial, strict=True))
    )


def level(result, *state):
    return [element(operator, state, state) for operator in result.hamiltonian]


def test_the_quartic_ground_state():
    source = published("quartic_ground_state")
    result = block_diagonalize(source["hamiltonian"], 25)
    assert level(result, 0) == list(map(Fraction, source["coefficients"]))


def test_the_transmon():
    source = published("transmon")
    result = block_diagonalize("transmon", 12)
    gaps = [4 * (e1 - e0) for e0, e1 in zip(level(result, 0), level(result, 1), strict=True)]
    assert gaps[1:] == list(map(Fraction, source["omega01"]))
    charge = block_diagonalize(source["hamiltonian"], 7, observables={"n": "p"}).observables["n"]
    found = [element(operator, (0,), (1,)) * parse_scalar("I*sqrt(2)") for operator in charge]
    assert found == list(map(Fraction, source["charge01"]))


def test_the_classical_pendulum():
    result = block_diagonalize("pendulum", 4, classical=True)
    coefficients = ["1", "-1/16", "-1/256", "-5/8192", "-33/262144"]
    for n, (operator, value) in enumerate(zip(result.hamiltonian, coefficients, strict=True), 1):
        assert operator.terms == {(n, (n,), (n,)): Fraction(value)}


def test_the_morse_series_ends():
    # E = (n + 1/2) - alpha^2 (n + 1/2)^2/2, exactly.
    result = block_diagonalize("morse", 6)
    assert level(result, 3) == [Fraction(7, 2), 0, Fraction(-49, 8), 0, 0, 0, 0]


@pytest.mark.parametrize(("coriolis", "x31"), [(True, -23.0618), (False, -49.639)])
def test_water_as_in_gaussian(coriolis, x31):
    """The figures are those printed in the Gaussian 09 log that the constants come from."""
    result = block_diagonalize("water", 2, coriolis=coriolis)

    def energy(*state):
        return float(Scalar.sum(level(result, *state)) - Scalar.sum(level(result, 0, 0, 0)))

    fundamentals = [energy(1, 0, 0), energy(0, 1, 0), energy(0, 0, 1)]
    assert energy(2, 0, 0) / 2 - fundamentals[0] == pytest.approx(-49.0388, abs=1e-4)
    assert energy(1, 0, 1) - fundamentals[0] - fundamentals[2] == pytest.approx(x31, abs=5e-4)
    if coriolis:
        assert energy(1, 1, 0) - sum(fundamentals[:2]) == pytest.approx(-166.364, abs=1e-3)
        assert fundamentals == pytest.approx([3744.734, 3621.994, 1572.707], abs=1e-3)


def test_numbers_can_be_put_in_before_or_after():
    text = "p1^2/(2*m) + m*w^2*q1^2/2 + (p2^2 + q2^2)/2 + alpha*g*(q1^2*q2 + p2^3)"
    values = {"m": 2, "w": Fraction(7, 5), "g": Fraction(-1, 3)}
    symbolic, numeric = block_diagonalize(text, 4), block_diagonalize(text, 4, parameters=values)
    assert symbolic.hamiltonian.subs(values) == numeric.hamiltonian


def test_linear_coupling_gives_the_normal_mode_frequencies():
    import sympy

    result = block_diagonalize("(p1^2 + q1^2 + p2^2 + 9*q2^2)/2 + alpha*q1*q2", 6)
    assert {term.degree for operator in result.hamiltonian for term in operator.terms} == {0, 2}
    alpha = sympy.Symbol("alpha")
    exact = sympy.series(sympy.sqrt(5 - sympy.sqrt(16 + alpha**2)), alpha, 0, 7)
    pairs = zip(level(result, 1, 0), level(result, 0, 0), strict=True)
    assert [(up - down).to_sympy() for up, down in pairs] == [
        exact.coeff(alpha, k) for k in range(7)
    ]
