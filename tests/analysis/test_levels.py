"""Which levels are listed, what they are called, and what is refused."""

import csv
import io
import json
import re
from dataclasses import replace
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from scipy.special import exp1
from support import DATA, cli, cli_error

import kato_form
from kato_form.analysis.levels import levels
from kato_form.analysis.truncation import PartialSums
from kato_form.errors import InputError, KatoFormWarning
from kato_form.operators import BosonOperator, Monomial, Series
from kato_form.results.result import Result
from kato_form.results.storage import load

pytestmark = pytest.mark.filterwarnings("ignore:.*rough estimate")
HENON, QUARTIC = DATA / "henon-kato-12.json", DATA / "quartic-12.json"


def effective(*orders):
    """A bare result in units of ħ = 1, from (create, annihilate) → coefficient for each order."""
    size = len(next(iter(orders[0]))[0])
    operators = [
        BosonOperator(size, {Monomial(Fraction(0), *key): value for key, value in terms.items()})
        for terms in orders
    ]
    return Result("kato", len(orders) - 1, Series(operators))


def test_labels_do_not_depend_on_the_method():
    labels = ["|0,0>", "|0,1>", "|1,0>", "[2]:0", "[2]:1", "|1,1>"] + [f"[3]:{k}" for k in range(4)]
    for name in ("henon-kato-12", "henon-magnus-10", "henon-van-vleck-10"):
        found = levels(load(DATA / f"{name}.json"), 0.1)
        assert sorted(level.label for level in found) == sorted(labels)
        assert [level.label for level in found[-2:]] == labels[-2:]


@pytest.mark.parametrize("resum", ["none", "pade", "borel"])
def test_alpha_zero_is_the_harmonic_spectrum(resum):
    found = levels(load(HENON), 0, resum=resum)
    assert [level.energy for level in found] == pytest.approx([1, 2, 2, 3, 3, 3, 4, 4, 4, 4])
    assert all(level.trusted and level.error < 1e-14 for level in found)


def test_hbar_rescales_the_coupling():
    scaled, plain = levels(load(QUARTIC), "1/200", hbar=4), levels(load(QUARTIC), "1/50")
    assert len(plain) == 10
    assert [level.energy / 4 for level in scaled] == pytest.approx([x.energy for x in plain])


@pytest.mark.parametrize("resum", ["none", "borel"])
def test_a_polynomial_that_turns_over_ends_the_list(resum):
    # E = n − α n(n − 1), as for a Morse well: it peaks at n = 6, and then dives.
    result = kato_form.block_diagonalize("ad*a - alpha*ad^2*a^2", 4)
    with pytest.warns(KatoFormWarning, match=r"\|7> and the states above: left out.* only 7\b"):
        found = levels(result, "1/11", count=30, resum=resum)
    assert [x.energy for x in found] == pytest.approx([n - n * (n - 1) / 11 for n in range(7)])
    assert max(level.error for level in found) < 1e-14


def test_neighbouring_blocks_may_cross():
    first, second = (1, 0), (0, 1)
    free = {(first, first): 1, (second, second): 1}
    result = effective(free, {(first, first): -7, (second, second): 7}, {}, {}, {})
    labels = [level.label for level in levels(result, 0.1, count=7)]
    assert labels == [f"|{n},0>" for n in range(6)] + ["|0,1>"]


def test_spurious_high_states_are_never_low():
    with pytest.warns(KatoFormWarning, match="not small beside|grow from the start"):
        found = levels(load(HENON), 0.25, count=60)
    assert found[0].label == "|0,0>"
    assert found[0].energy == pytest.approx(1 - 0.25**2 / 9, abs=1e-3)
    assert min(level.energy for level in found[3:]) > 2.5


def test_a_result_with_no_correction_does_not_claim_accuracy():
    result = kato_form.block_diagonalize("henon", 1)
    assert levels(result, 0.1, count=1)[0].error > 0.1**2 / 9
    with pytest.warns(KatoFormWarning, match="no order with a correction"):
        (ground,) = levels(replace(result, system=None), 0.1, count=1)
    assert not ground.trusted and ground.error > 0.1**2 / 9


def test_a_level_not_yet_corrected_does_not_claim_accuracy():
    result = kato_form.block_diagonalize(([0, 1], [[0, 1], [1, 1]]), 1)
    assert 0.01**2 < levels(result, 0.01)[0].error < 3 * 0.01**2
    with pytest.warns(KatoFormWarning, match=r"\|0>: the series has no order with a correction"):
        ground, _ = levels(replace(result, system=None), 0.01)
    assert ground.error > 0.01**2 / 2


def test_too_few_terms_to_resum():
    result = kato_form.block_diagonalize("quartic", 2)
    with pytest.warns(KatoFormWarning, match="this is the plain sum"):
        (ground,) = levels(result, 0.01, count=1, resum="borel")
    assert ground.energy == pytest.approx(0.5 + 0.01 * 3 / 16 - 0.01**2 * 21 / 128, abs=1e-15)


@pytest.mark.parametrize("accident", [1, 2, 5, 7, 8])
def test_an_accidentally_small_term_fools_nobody(accident):
    terms = [0.3**k * (1e-9 if k == accident else 1) for k in range(13)]
    sums = PartialSums(np.cumsum(terms), 4, 0)
    assert sums.stop(1, 8) == 8
    assert 0.3**9 / 0.7 < sums.error_of(sums.values[8]) < 3 * 0.3**9 / 0.7


def test_a_divergent_series_stops_near_its_smallest_term():
    sums = PartialSums(np.cumsum([factorial(k) * (-0.1) ** k for k in range(30)]), 4, 0)
    order = sums.stop(1, 20)
    # Euler's series sums to 10 exp(10) E1(10).
    miss = abs(sums.values[order] - 10 * np.exp(10) * exp1(10))
    assert 8 <= order <= 11 and miss < sums.error_of(sums.values[order]) < 10 * miss


def test_parameters_are_set_afterwards():
    source = "w*(p^2+q^2)/2 + alpha*g*q^4"
    symbolic = kato_form.block_diagonalize(source, 4)
    numeric = kato_form.block_diagonalize(source, 4, parameters={"w": "sqrt(2)", "g": "1/3"})
    assert levels(symbolic, 0.001, parameters={"w": "sqrt(2)", "g": "1/3"}) == levels(
        numeric, 0.001
    )
    with pytest.raises(InputError, match="add --set g=VALUE"):
        levels(symbolic, 0.001, parameters={"w": 1})


def test_infinite_blocks_are_truncated():
    """Bogoliubov: each quantum has √(1 − α²), and the vacuum that less 1."""
    pair, none = (1, 1), (0, 0)
    free = {((1, 0), (1, 0)): 1, ((0, 1), (0, 1)): 1}
    with pytest.warns(KatoFormWarning):
        found = levels(effective(free, {(pair, none): 1, (none, pair): 1}), 0.3, count=6)
    true = [(n + 1) * 0.91**0.5 - 1 for n in (0, 1, 1, 2, 2, 2)]
    assert [level.energy for level in found] == pytest.approx(true, abs=1e-11)


def test_what_has_no_levels_is_refused():
    free = {((1, 0), (1, 0)): 1, ((0, 1), (0, 1)): 1}
    with pytest.raises(InputError, match="no hbar to set"):
        levels(effective(free), 0.1, hbar=2)
    with pytest.raises(InputError, match="classical"):
        levels(kato_form.block_diagonalize("quartic", 2, classical=True), 0.1)


def test_the_formats_agree():
    arguments = ["levels", HENON, "--alpha", "1/sqrt(80)", "--count", 4]
    listed = json.loads(cli(*arguments, "--format", "json").stdout)["levels"]
    rows = list(csv.DictReader(io.StringIO(cli(*arguments, "--format", "csv").stdout)))
    assert [(float(row["energy"]), float(row["error"]), row["label"]) for row in rows] == [
        (level["energy"], level["error"], level["label"]) for level in listed
    ]
    text = cli(*arguments).stdout
    assert "stopped at the smallest term" in text and len(listed) == 4
    assert re.search(r"(?m)^\S+ +0\.99859477260\d* ", text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--alpha", "I"], "alpha must be a real number"),
        (["--alpha", "1/"], "the expression stops short"),
        (["--alpha", "1", "--hbar", "-1"], "hbar must be positive"),
        (["--alpha", "1", "--count", "0"], "count must be"),
        (["--alpha", "1", "--set", "mass=1"], "mass"),
    ],
)
def test_bad_options(options, message):
    assert message in cli_error("levels", QUARTIC, *options)
