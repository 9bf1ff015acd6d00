"""A small denominator earns a warning, and the option that it names removes it."""

import re

import pytest

from kato_form.input.loading import build_system
from kato_form.input.system_file import built_in_systems
from kato_form.systems.denominators import small_denominator_warnings

FERMI = "w*(p1^2 + q1^2)/2 + (p2^2 + q2^2)/2 + alpha*g*q1*q2^2"


def warnings(source, order=4, **options):
    return small_denominator_warnings(build_system(source, order, **options))


@pytest.mark.parametrize("name", built_in_systems())
def test_built_in_systems_raise_no_alarm(name):
    assert warnings(name, 2 if name == "water" else 8) == []


def test_a_fermi_resonance():
    (message,) = warnings(FERMI, parameters={"w": 2.01, "g": 0.1})
    # <1,0| g q1 q2² |0,2> = g/2
    assert "only 0.01 apart, and coupled by 0.05 at order 1" in message
    assert message.endswith("--resonance 1,-2")
    assert warnings(FERMI, parameters={"w": 2.01, "g": 0.1}, resonances=["1,-2"]) == []


@pytest.mark.parametrize(
    "values", [{"w": 2}, {"w": 2.01, "g": 1e-5}, {"w": "sqrt(2)", "g": 10}, {"g": 1}], ids=str
)
def test_exact_weak_distant_and_symbolic_cases_are_quiet(values):
    assert warnings(FERMI, parameters=values) == []


def test_a_resonance_that_only_second_order_reaches():
    text = "(p1^2 + q1^2)/2 + 3.001*(p2^2 + q2^2)/2 + alpha*(q1^3 + q1^2*q2)/10"
    (message,) = warnings(text)
    assert message.endswith("--resonance 3,-1")
    assert warnings(text, resonances=["3,-1"]) == []


def test_the_darling_dennison_resonance_of_water():
    (message,) = warnings("water")
    assert message.endswith("--resonance 2,-2,0")
    assert warnings("water", resonances=["2,-2,0"]) == []


@pytest.mark.parametrize(
    "perturbation", [[[0, 1, 0], [1, 0, 1], [0, 1, 0]], [[0, 0, 1], [0, 0, 1], [1, 1, 0]]]
)
def test_close_levels_of_a_matrix(perturbation):
    pair = ([0, 0.001, 1], perturbation)
    (message,) = warnings(pair)
    assert re.search(r"states 0 and 1 .* blocks = \[0, 0, 1\]", message)
    assert warnings(pair, blocks=[0, 0, 1]) == []


@pytest.mark.parametrize("power", [1, 2])
def test_a_regular_spectrum_is_quiet(power):
    hopping = [[5 * (abs(j - k) == 1) for j in range(30)] for k in range(30)]
    assert warnings(([k**power for k in range(30)], hopping)) == []
