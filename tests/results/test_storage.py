import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from support import DATA

from kato_form.errors import InputError
from kato_form.input.loading import build_system
from kato_form.operators import BosonOperator, Entry, I, Monomial, Scalar, Series
from kato_form.results.editing import truncated
from kato_form.results.result import Result
from kato_form.results.storage import load, system_from_json, system_to_json, to_json

HERE = Path(__file__).parent
OSCILLATOR = HERE / "format-1-oscillator.json"
MATRIX = HERE / "format-1-matrix.json"


def saved(tmp_path, text):
    path = tmp_path / "result.json"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@pytest.mark.parametrize("name", ["quartic-12", "henon-kato-12", "henon-magnus-10"])
def test_bare_files_keep_their_terms(name):
    result = load(DATA / f"{name}.json")
    original = json.loads((DATA / f"{name}.json").read_text())["hamiltonian"]
    written = json.loads(to_json(result))["hamiltonian"]
    assert result.system is None
    assert sorted(map(json.dumps, written)) == sorted(map(json.dumps, original))


def test_the_frozen_oscillator_sample_still_reads():
    result = load(OSCILLATOR)
    g, root2 = Scalar.parameter("g"), Scalar(2) ** Fraction(1, 2)
    assert (result.method, result.order, len(result.generator)) == ("kato", 2, 2)
    # The cubic oscillator's ground state moves by -11/8 g² α² ħ².
    assert result.hamiltonian[2].terms[Monomial(Fraction(2), (0,), (0,))] == -11 * g**2 / 8
    assert not result.hamiltonian[1]
    assert result.observables["x"][0].terms[Monomial(Fraction(1, 2), (1,), (0,))] == root2 / 2
    assert result.system.frequencies == (1,)
    assert set(result.integrals) == set(result.system.integrals) == {"n"}


def test_the_frozen_matrix_sample_still_reads():
    result = load(MATRIX)
    assert result.system.blocks == (0, 0, 1)
    assert result.system.hamiltonian[1].terms[Entry(0, 2)] == I
    assert result.hamiltonian[2].terms[Entry(0, 0)] == Fraction(-1, 2)


@pytest.mark.parametrize("sample", [OSCILLATOR, MATRIX])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_round_trip(tmp_path, sample, order):
    result = truncated(load(sample), order)
    text = to_json(result)
    again = load(saved(tmp_path, text))
    assert again == result
    assert (again.provenance, again.system.source) == (result.provenance, result.system.source)
    assert to_json(again) == text
    assert all(line.count('"coefficient"') <= 1 for line in text.splitlines())


@pytest.mark.parametrize(
    "options",
    [{"classical": True}, {"resonances": [(1, -2)]}, {"uniqueness": "q1^2"}, {"uniqueness": "0"}],
)
def test_systems_survive(options):
    source = "(p1^2 + w^2*q1^2 + p2^2 + q2^2)/2 + alpha*cos(phi)*q1*q2^2"
    system = build_system(source, 3, **options)
    assert system_from_json(json.loads(json.dumps(system_to_json(system)))) == system


def test_numbers_of_any_length(tmp_path):
    long = Scalar(Fraction(7**9000, 3**11000)) * Scalar(2) ** Fraction(1, 2) + 5**8000
    operator = BosonOperator(1, {Monomial(Fraction(-3, 2), (1,), (1,)): long})
    result = Result("kato", 1, Series([operator, operator * 0]))
    assert load(saved(tmp_path, to_json(result))) == result


def test_an_unknown_order_is_never_saved_as_zero():
    result = load(OSCILLATOR)
    with pytest.raises(ValueError, match="orders"):
        to_json(replace(result, generator=result.generator.truncated(0)))


def test_work_folders(tmp_path):
    with pytest.raises(InputError, match="holds no result"):
        load(tmp_path)
    (tmp_path / "partial.json").write_text(to_json(truncated(load(OSCILLATOR), 1)))
    assert load(tmp_path).order == 1
    saved(tmp_path, OSCILLATOR.read_text())
    assert load(tmp_path).order == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_again_by_an_editor(tmp_path, encoding):
    text = OSCILLATOR.read_text().replace("\n", "\r\n")
    assert load(saved(tmp_path, text.encode(encoding))) == load(OSCILLATOR)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{"format": "kato-form/1", "method": "ka', "truncated"),
        (b"\x89PNG\xff\xfe", "not a kato-form result"),
        (b"[" * 100_000, "not a kato-form result"),
        (b"[1, 2]", "not a kato-form result"),
        (b'{"format": "other/1"}', "not a kato-form result"),
        (b'{"format": "kato-form/3"}', "newer format"),
        (b'{"format": "kato-form/1"}', '"order" is missing'),
        (b'{"format": "kato-form/1", "order": 99999999999}', '"order" must be from 0'),
    ],
    ids=range(9),
)
def test_unreadable_files(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": 3}, r'"order" must be from 0 to 2\b'),
        ({"hbar": 0.3}, "half-whole"),
        ({"hbar": float("nan")}, "half-whole"),
        ({"create": [1, 1]}, "list of 1 whole"),
        ({"create": [-1]}, "powers"),
        ({"create": [0], "annihilate": [0]}, "repeats"),
        ({"coefficient": 0.5}, "must be a string"),
        ({"coefficient": "1/0"}, "cannot be read"),
        ({"coefficient": "open('x', 'w')"}, "cannot be read"),
    ],
)
def test_a_malformed_term_is_named(tmp_path, change, message):
    data = json.loads(OSCILLATOR.read_text())
    data["hamiltonian"][1].update(change)
    with pytest.raises(InputError, match=f'term 2 of "hamiltonian".*{message}'):
        load(saved(tmp_path, json.dumps(data)))


@pytest.mark.parametrize("sample", [OSCILLATOR, MATRIX])
def test_no_damaged_field_escapes_as_another_error(tmp_path, sample):
    data = json.loads(sample.read_text())
    refused = 0
    for owner in (data, data["system"], data["hamiltonian"][0]):
        for key, original in list(owner.items()):
            for owner[key] in (None, -1, "x", [], [[]], {"x": 1}, True):
                try:
                    load(saved(tmp_path, json.dumps(data)))
                except InputError:
                    refused += 1
            owner[key] = original
    assert refused > 100
