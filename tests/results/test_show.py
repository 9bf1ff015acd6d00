from fractions import Fraction

import pytest
from support import DATA, cli, cli_error

from kato_form import block_diagonalize
from kato_form.errors import InputError
from kato_form.results.editing import substituted
from kato_form.results.storage import load

TWO_MODES = "(p1^2 + w^2*q1^2 + p2^2 + q2^2)/2 + alpha*g*q1*q2^2"
HENON = DATA / "henon-kato-12.json"


@pytest.fixture(scope="module")
def symbolic():
    return block_diagonalize(TWO_MODES, 2, generator=True, observables={"x": "q1"})


@pytest.mark.parametrize("w", ["sqrt(3)", Fraction(7, 3)])
def test_values_set_afterwards_give_the_numeric_run(symbolic, w):
    values = {"w": w, "g": "0.1"}
    numeric = block_diagonalize(
        TWO_MODES, 2, generator=True, observables={"x": "q1"}, parameters=values
    )
    result = substituted(substituted(symbolic, {"w": w}), {"g": "0.1"})
    assert result.hamiltonian == numeric.hamiltonian
    assert (result.generator, result.observables) == (numeric.generator, numeric.observables)
    assert result.system.hamiltonian == numeric.system.hamiltonian
    assert not result.system.positive


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"x": 1}, "no parameter 'x': it has g, w"),
        ({"g": "I"}, "real"),
        ({"w": -1}, "positive w"),
        ({"w": 0}, "positive w"),
        ({"w": 2}, "resonance 1,-2, which the result did not keep"),
        ({"w": 1}, "resonance 1,-1, which the result did not keep"),
    ],
)
def test_values_that_the_result_does_not_hold_for(symbolic, values, message):
    with pytest.raises(InputError, match=message):
        substituted(symbolic, values)


def test_a_declared_resonance_may_become_exact():
    kept = block_diagonalize(TWO_MODES, 2, resonances=[(1, -2)])
    exact = block_diagonalize(TWO_MODES, 2, parameters={"w": 2})
    assert substituted(kept, {"w": 2}).hamiltonian == exact.hamiltonian


def test_poles_and_crossings_of_a_matrix():
    result = block_diagonalize(([0, "d"], [[0, "1/g"], ["1/g", 0]]), 2)
    with pytest.raises(InputError, match="states 0 and 1 get the same energy"):
        substituted(result, {"d": 0})
    with pytest.raises(InputError, match="denominator"):
        substituted(result, {"g": 0})


def test_show_cuts_and_saves(tmp_path):
    assert "O(α³)" in cli("show", HENON, "--order", 2).stdout
    cli("show", HENON, "--order", 4, "-o", tmp_path / "four.json")
    assert load(tmp_path / "four.json").hamiltonian == load(HENON).hamiltonian.truncated(4)
    cli("show", HENON, "-o", tmp_path / "all.txt")
    assert "O(α¹³)" in (tmp_path / "all.txt").read_text()
    four = tmp_path / "four.json"
    assert "being read" in cli_error("show", four, "--order", 2, "-o", four)


def test_show_errors(tmp_path):
    assert "orders 0 to 12, not 13\n" in cli_error("show", HENON, "--order", 13)
    assert "No such file" in cli_error("show", tmp_path / "missing.json")
    assert "--format" in cli_error("show", HENON, "-o", tmp_path / "out.doc")
    assert "no parameter" in cli_error("show", HENON, "--set", "g=1")
