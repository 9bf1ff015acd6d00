"""The stand-alone demonstrations, run by plain FORM and compared with the paper."""

import json
import random
import re
import shutil
import subprocess
from fractions import Fraction
from math import comb

import pytest
from support import DATA, ROOT

from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.operators import BosonOperator, I, Monomial, Scalar
from kato_form.paper import printed


@pytest.fixture(params=["embedded", "form", "tform"])
def demonstrate(request, tmp_path):
    program = find_form(Settings()) if request.param == "embedded" else shutil.which(request.param)
    if not program:
        pytest.skip(f"{request.param} is not on PATH: install Debian's form package")

    def run(script, check=True, **variables):
        flags = [part for name, value in variables.items() for part in ("-d", f"{name}={value}")]
        done = subprocess.run(
            [program, "-q", *flags, ROOT / "form_scripts" / script],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (done.returncode == 0) == check, done.stdout
        return done.stdout

    return run


def expressions(output):
    return dict(part.split("=") for part in re.sub(r"\s", "", output).split(";") if part)


def terms(text):
    """(coefficient, other factors) for each term of a flat sum."""
    for sign, term in re.findall(r"([+-]?)([^+-]+)", text):
        value, factors = Scalar(-1 if sign == "-" else 1), []
        for factor in term.split("*"):
            if factor == "i_":
                value *= I
            elif factor[0].isdigit():
                value *= Fraction(factor)
            else:
                factors.append(factor)
        if value:
            yield value, tuple(factors)


def by_order(text):
    """{(power of alpha, factors): coefficient} of an expression bracketed in alpha."""
    bracket = r"\+alpha(?:\^(\d+))?\*\(((?:[^()]|\(\d+\))*)\)"
    parts = [(int(power or 1), inside) for power, inside in re.findall(bracket, text)]
    parts.append((0, re.sub(bracket, "", text)))
    return {(n, factors): value for n, part in parts for value, factors in terms(part)}


@pytest.mark.parametrize(
    ("system", "reference", "order"), [("henon", "henon-kato-12", 6), ("quartic", "quartic-12", 6)]
)
def test_explicit_algorithm_equals_the_reference(demonstrate, tmp_path, system, reference, order):
    demonstrate("explicit_wick.frm", SYSTEM=system, ORDER=order, OUTPUT="out.txt")
    text = re.sub(r"[\s\\]", "", (tmp_path / "out.txt").read_text())
    assert text.endswith(";")
    found = {factors[0]: value for value, factors in terms(text[:-1])}
    expected = {}
    for term in json.loads((DATA / f"{reference}.json").read_text())["hamiltonian"]:
        (m1, m2, *_), (n1, n2, *_) = [*term["create"], 0], [*term["annihilate"], 0]
        if term["order"] <= order:
            key = f"Term({term['order']},{term['hbar']},{m1},{n1},{m2},{n2})"
            expected[key] = Scalar(Fraction(term["coefficient"]))
    assert found == expected


def test_explicit_algorithm_refuses_an_unknown_system(demonstrate):
    assert "henon or quartic" in demonstrate("explicit_wick.frm", check=False, SYSTEM="morse")


def test_superoperators_on_a_random_product(demonstrate):
    unit = {"(1)": (1, 0), "(2)": (0, 1)}
    ladder = {
        kind + mode: BosonOperator(2, {Monomial(Fraction(0), *sides): 1})
        for mode, one in unit.items()
        for kind, sides in (("c", (one, (0, 0))), ("a", ((0, 0), one)))
    }

    def product(names):
        result = ladder["a(1)"].identity()
        for name in names:
            result *= ladder[name]
        return result

    choices = random.Random(3).choices
    words = [choices(list(ladder), k=6) for _ in range(6)] + [["a(2)", "c(1)", "c(1)", "c(1)"]]
    text = "+".join("*".join(word) for word in words)
    found = expressions(demonstrate("superoperators.frm", W2=3, OPERATOR=text))
    whole = sum(map(product, words), start=BosonOperator(2))
    weights = {
        "F": lambda gap: 1,
        "PF": lambda gap: int(not gap),
        "SF": lambda gap: Fraction(1, gap) if gap else 0,
        "LF": lambda gap: gap,
    }
    for name, weight in weights.items():
        expected = {m: c * weight(m.shift[0] + 3 * m.shift[1]) for m, c in whole.terms.items()}
        read = list(terms(found[name]))
        assert all(list(f) == sorted(f, key=lambda x: x[0] == "a") for _, f in read)
        total = sum((product(factors) * value for value, factors in read), start=BosonOperator(2))
        assert total == BosonOperator(2, expected) != 0
    assert [value for name, value in found.items() if name.startswith("[")] == ["0"] * 5


def test_kato_series_has_the_papers_words_and_counts(demonstrate):
    found = expressions(demonstrate("kato_series.frm", ORDER=4))
    words = {(n, "".join(w)): c for (n, w), c in by_order(found["SH"]).items() if n <= 2}
    assert words == printed.GENERATOR_WORDS
    assert by_order(found["WordsPH"]) == {(n, ()): comb(2 * n, n) for n in range(5)}
    assert by_order(found["WordsSH"]) == {(n, ()): comb(2 * n + 1, n) for n in range(5)}
    assert by_order(found["DH"])[1, ("P", "L", "P")] == 1


def test_ordered_exponentials_equal_the_papers(demonstrate):
    found = expressions(demonstrate("ordered_exponentials.frm", ORDER=3))
    for name, table in (("U", printed.DIRECT_EXPONENTIAL), ("V", printed.INVERSE_EXPONENTIAL)):
        assert by_order(found[name]) == {
            (n, tuple(f"L({k})" for k in product)): factor * value
            for n, (factor, products) in enumerate(table)
            for product, value in products.items()
        }
    assert found["UV"] == found["VU"] == "+1"
