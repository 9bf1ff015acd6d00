"""Each fault gets one message, which names it and points at it."""

import random

import pytest

from kato_form.errors import InputError
from kato_form.input.loading import build_system

H0 = "(p^2 + q^2)/2"
TWO = "(p1^2 + q1^2 + p2^2 + q2^2)/2"
TWENTY = " + ".join(f"p{k}^2 + q{k}^2" for k in range(1, 21))
SUM = "+".join(f"q{k}" for k in range(1, 21))
PIECES = "q p a ad alpha hbar I w 0 2 0.5 + - * / ^ ( ) † ² sqrt( cos( exp( log( tan("
SPACED = "p ^ 2 + w * q ^ 2 + alpha * ( 2 + alpha * q ) ^ - 2 * q ^ 3"


def message(text, order=2, **options):
    with pytest.raises(InputError) as error:
        build_system(text, order, kind="hamiltonian", **options)
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "cause", "place"),
    [
        (f"{H0} + alpha*q*p", "not Hermitian", "alpha*q*p"),
        (f"{H0} + alpha*(q^3 + 2*q*p^2 + p)/3", "not Hermitian", "2*q*p^2"),
        (f"{H0}\n + alpha*q^3\n + alpha^2*I*q", "line 3", "alpha^2*I*q"),
        ("ad*a + alpha*(ad^3 + a^3 + ad^2*a)", "not Hermitian", "ad^2*a"),
        (f"{H0} + 1/2q", "two readings", "q"),
        (f"{H0} + alpha*qp", "write *", "qp"),
        (f"{H0} + alpha*(q^3", "never closed", "("),
        (f"{H0} + q^3)", "closes no bracket", ")"),
        (f"{H0} + 0,5*q^3", "decimals take a point", ","),
        (f"E = {H0}", "right-hand side", "="),
        (f"{H0} + alpha*erf(q)", "unknown function erf", "erf"),
        (f"{H0} + q + alpha*q^3", "linear term", "q"),
        (f"{H0} + g*q + q^3", "linear term", "g*q"),
        (f"{TWO} + q1*q2/5", "couples modes 1 and 2", "q1*q2/5"),
        (f"{H0} + q^4 + alpha*q^3", "must be quadratic", "q^4"),
        ("ad*a + (a^2 + ad^2)/9", "squeezes", "a^2"),
        ("p^2/2 - q^2 + q^4", "imaginary frequency", "- q^2"),
        ("q^2 - p^2/m", "negative mass", "- p^2/m"),
        ("w*ad*a + hbar*alpha*(a + ad)", "wrong power of hbar", "w*ad*a"),
        (f"{H0} + alpha*cos(q)", "cannot be expanded", "cos(q)"),
        (f"{H0} + alpha*sqrt(q)", "cannot be expanded", "sqrt(q)"),
        (f"{H0} + exp(q/alpha)", "grows as alpha", "exp(q/alpha)"),
        (f"{H0} + q^4/alpha", "negative power", "q^4/alpha"),
        (f"{H0} + sqrt(alpha)*q^3", "fractional power", "sqrt(alpha)*q^3"),
        (f"{H0} + alpha*q^n", "rational number", "n"),
        (f"{H0} + q^3/(2 - 2)", "division by zero", "(2 - 2)"),
        (f"{H0} + q^3/(cos(1)^2 + sin(1)^2 - 1)", "by zero", "(cos(1)^2 + sin(1)^2 - 1)"),
        (f"{H0} + q/(cosh(alpha)^2 - sinh(alpha)^2 - 1)", "is zero", None),
        (f"{H0} + alpha*x^4", "two different ways", "x"),
        ("p1^2 + q1^2 + q3^2 + p3^2", "no mode 2", "q3"),
        ("q0^2 + p0^2", "numbered from 1", "q0"),
        ("ad*a + c†*c", "a boson or a fermion", "c"),
        ("p^2/2 + alpha*q^4", "zero frequency", None),
        ("q^2 + alpha*q^4", "kinetic term", None),
        ("w + 3", "holds no operator", None),
        ("  ", "is empty", None),
        ("ad1*a1 + (cos(g)^2 + sin(g)^2)*ad2*a2", "exact resonance", None),
        ("sqrt(2 + sqrt(2))*ad1*a1 + (1 + sqrt(2))*sqrt(2 - sqrt(2))*ad2*a2", "resonance", None),
        (f"{H0} + q^999999999", "limit", "q^999999999"),
        (f"{H0} + q^5000", "limit", "q^5000"),
        (f"{H0} + 9^9^9", "limit", "9^9^9"),
        (f"{H0} + (9^999)^999", "limit", "(9^999)^999"),
        (f"{H0} + 1e999999999", "limit", "1e999999999"),
        (f"{H0} + (u + v + w + s)^900", "limit", "(u + v + w + s)^900"),
        (f"{TWENTY} + alpha*({SUM})^60", "limit", None),
        (f"{TWO} + alpha*(q1*q2)^400", "limit", None),
        ("(" * 5000 + "q" + ")" * 5000, "nested too deeply", "("),
        ("p999^2 + q999^2", "too many modes", "p999"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_the_message_names_the_cause_and_the_place(text, cause, place):
    found = message(text)
    assert cause in found
    if place:
        *_, line, carets = found.split("\n")
        assert line[carets.index("^") : len(carets)] == place


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameters": {"gg": 1}}, "Did you mean g?"),
        ({"parameters": {"w": 0}}, "zero frequency"),
        ({"parameters": {"g": "I"}}, "parameters are real"),
        ({"parameters": {"g": "q1"}}, "the operator q1"),
        ({"parameters": {"g": float("nan")}}, "finite"),
        ({"parameters": {"g": "w", "w": "g"}}, "depends on itself"),
        ({"parameters": {"q1": 1}}, "is an operator"),
        ({"parameters": {"alpha": 1}}, "levels --alpha"),
        ({"parameters": {"hbar": 2}}, "levels --hbar"),
        ({"resonances": ["1,-2,0"]}, "one number for each mode"),
        ({"resonances": [(0, 0)]}, "both signs"),
        ({"resonances": ["1:2"]}, "whole numbers"),
        ({"resonances": [(1, -2), (1, -1)]}, "keep every term"),
        ({"blocks": [0, 1]}, "for matrices"),
        ({"uniqueness": "q1*p1"}, "not Hermitian"),
        ({"observables": {"x": "q"}}, "say which"),
        ({"observables": {"x": "q3"}}, "belongs to no mode"),
        ({"observables": {"x": "cos(q1)"}}, "cos(alpha*q)"),
        ({"observables": {"a b": "q1"}}, "cannot name"),
        ({"observables": {"n": "ad1*a1"}, "classical": True}, "no classical limit"),
        ({"order": -1}, "from 0 to"),
        ({"order": 10**9}, "from 0 to"),
        ({"order": 2.5}, "whole number"),
    ],
    ids=str,
)
def test_bad_options(options, cause):
    assert cause in message("p1^2 + q1^2 + w*(p2^2 + q2^2) + alpha*g*q1*q2^2", **options)


def test_text_is_never_run(tmp_path):
    target = tmp_path / "touched"
    assert "unexpected character" in message(f"__import__('os').mkdir('{target}')")
    assert not target.exists()


def test_mangled_expressions_give_a_hermitian_system_or_a_message():
    generator = random.Random(4)
    pieces = PIECES.split()
    accepted = 0
    for _ in range(1500):
        words = SPACED.split()
        for _ in range(generator.randint(1, 2)):
            words[generator.randrange(len(words))] = generator.choice(pieces)
        try:
            series = build_system(" ".join(words), 2, kind="hamiltonian").hamiltonian
        except InputError:
            continue
        accepted += 1
        assert series == series.dagger()
    assert accepted > 50
