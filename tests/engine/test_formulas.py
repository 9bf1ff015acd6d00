"""Words are not independent, so beyond the paper's orders they are tested by what they do."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from math import comb
from random import Random

import pytest
import random_systems
from support import cli, cli_error

import kato_form
from kato_form.input.loading import build_operator, build_system
from kato_form.operators import I, MatrixOperator

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
ORDER = 5


def evaluated(formula, system, operand):
    @cache
    def act(word):
        if not word:
            return operand
        inner = act(word[1:])
        if word[0] == "L":
            return system.hamiltonian[1].commutator(inner)
        gaps = {
            entry: system.energies[entry.row] - system.energies[entry.column]
            for entry in inner.terms
        }
        if word[0] == "P":
            return MatrixOperator(inner.size, {e: c for e, c in inner.terms.items() if not gaps[e]})
        return MatrixOperator(
            inner.size, {e: c / gaps[e] for e, c in inner.terms.items() if gaps[e]}
        )

    return [
        sum(
            (act(word) * number for order, word, number in formula.terms if order == n), operand * 0
        )
        for n in range(formula.order + 1)
    ]


@pytest.fixture(scope="module")
def system():
    return build_system(([0, 0, 1, 3], random_systems.hermitian_matrix(Random(1), 4)), ORDER)


@pytest.mark.parametrize(
    ("name", "count"),
    [("projector", lambda n: comb(2 * n, n)), ("pseudoinverse", lambda n: comb(2 * n + 1, n))],
)
def test_the_numbers_of_words(name, count):
    found = Counter(term.order for term in kato_form.formula(name, 7).terms)
    assert found == {n: count(n) for n in range(8)}


def test_the_hamiltonian_and_generator_act_as_the_algorithms_do(system):
    result = kato_form.block_diagonalize(system, ORDER, algorithm="flow", generator=True)
    perturbation = system.hamiltonian[1]
    hamiltonian = evaluated(kato_form.formula("hamiltonian", ORDER), system, perturbation)
    generator = evaluated(kato_form.formula("generator", ORDER - 1), system, perturbation)
    assert hamiltonian[1:] == list(result.hamiltonian)[1:]
    assert [term * I for term in generator] == list(result.generator)


@pytest.mark.parametrize(
    ("name", "symbol"), [("projector", "P_H"), ("pseudoinverse", "S_H"), ("nilpotent", "D_H")]
)
def test_the_superoperators_act_as_the_tables_do(system, name, symbol):
    operand = build_operator(system, random_systems.hermitian_matrix(Random(2), 4))
    words = evaluated(kato_form.formula(name, ORDER), system, operand[0])
    assert words == list(kato_form.apply(symbol, operand, system, ORDER))
    assert words[-1]


def test_json_gives_the_paper_s_third_order():
    terms = json.loads(cli("formula", "hamiltonian", "--order", 3, "--format", "json").stdout)[
        "terms"
    ]
    assert {(t["order"], t["word"], Fraction(t["coefficient"])) for t in terms} == {
        (1, "P", 1),
        (2, "PLS", Fraction(-1, 2)),
        (3, "PLSLS", Fraction(1, 3)),
        (3, "PLSSLP", Fraction(-1, 6)),
    }


def test_text_and_latex(tmp_path):
    lines = cli("formula", "hamiltonian", "--order", 3).stdout.splitlines()
    assert "      - 1/6 P L S^2 L P" in lines
    cli("formula", "hamiltonian", "--order", 3, "-o", tmp_path / "h.tex")
    assert r"- \tfrac{1}{6} P L S^{2} L P\bigr)" in (tmp_path / "h.tex").read_text()
    assert cli("formula", "nilpotent", "--order", 0).stdout == "D_H = 0\n  + O(alpha^1)\n"
    assert "0 or more" in cli_error("formula", "projector", "--order", -1)
