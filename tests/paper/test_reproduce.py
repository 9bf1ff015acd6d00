import csv
import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner
from support import DATA, cli, cli_error

from kato_form import api
from kato_form.cli import main
from kato_form.errors import FormError
from kato_form.form.settings import Settings
from kato_form.operators import BosonOperator, Monomial, Series
from kato_form.paper import printed
from kato_form.paper.campaign import check_agreement, measure_here
from kato_form.paper.claims import PROBE, block_traces, parting_order
from kato_form.paper.figure import draw
from kato_form.paper.timing import Measurement, Point, Timings, points_up_to
from kato_form.results.storage import load


def rows(folder):
    return list(csv.DictReader((folder / "figure1.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("formula", "reference"), [(printed.henon, "henon-kato-12"), (printed.quartic, "quartic-12")]
)
def test_the_transcription_equals_the_independent_reference(formula, reference):
    assert formula().order >= 2
    assert formula() == load(DATA / f"{reference}.json").hamiltonian.truncated(formula().order)


def test_parting_order_on_the_references():
    kato, magnus = (load(DATA / f"henon-{n}.json").hamiltonian for n in ("kato-12", "magnus-10"))
    assert parting_order(kato, magnus) == 8
    assert parting_order(kato, kato) is None
    assert parting_order(kato, kato.truncated(3)) == 4


def test_block_traces_see_a_change_of_levels_but_not_of_method():
    kato, magnus = (
        load(DATA / f"henon-{name}.json").hamiltonian.truncated(8)
        for name in ("kato-12", "magnus-10")
    )
    assert block_traces(kato) == block_traces(magnus)
    sides = (((2, 0), (0, 2)), ((0, 2), (2, 0)))
    coupling = BosonOperator(2, {Monomial(Fraction(5), *powers): 1 for powers in sides})
    assert block_traces(Series([*kato.truncated(7), kato[8] + coupling])) != block_traces(kato)


@pytest.mark.parametrize("name", ["P", "S", "P_H", "D_H"])
def test_the_identities_are_not_checked_on_zero(name):
    assert any(api.apply(name, PROBE, "henon", 3, workers=1))


def test_reproduce_and_restart(tmp_path):
    command = ("reproduce", "-o", tmp_path, "--max-order", 2, "--workers", 1)
    done = cli(*command)
    report = (tmp_path / "checks.txt").read_text()
    assert report in done.stdout
    assert all(line.startswith("PASS") for line in report.splitlines())
    assert len(re.findall(r"they first differ at order 8\b", report)) == 3
    assert (tmp_path / "figure1.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "figure1.pdf").read_bytes().startswith(b"%PDF")
    first = rows(tmp_path)
    assert len({(row["system"], row["curve"]) for row in first}) == 8
    assert all(float(row["seconds"]) > 0 for row in first)
    assert max(int(row["peak_memory_bytes"] or 0) for row in first) > 2**20
    assert {row["algorithm"] for row in first if row["curve"] == "explicit"} == {"explicit"}

    (tmp_path / "points" / "quartic-default-2.json").write_text('{"status": "meas')
    assert re.search(r"were timed with --workers or --cpus 1\b", cli_error(*command[:-1], 2))
    again = cli(*command)
    assert [line.split(":")[0] for line in again.stderr.splitlines()] == [
        "quartic, default, order 2"
    ]
    assert rows(tmp_path)[:-1] == first[:-1]


def test_wrong_formulas_fail_and_timed_out_points_have_no_time(tmp_path, monkeypatch):
    wrong = printed.henon() * 2
    monkeypatch.setattr(printed, "henon", lambda: wrong)
    monkeypatch.setitem(printed.HAMILTONIAN_WORDS, (3, "PLSLS"), Fraction(1, 4))
    monkeypatch.setattr(printed, "DIRECT_EXPONENTIAL", printed.INVERSE_EXPONENTIAL)
    monkeypatch.setattr(printed, "METHODS_PART_AT", 6)
    options = ["-o", str(tmp_path), "--max-order", "8", "--time-limit", "0.001"]
    done = CliRunner().invoke(main, ["reproduce", *options], catch_exceptions=False)
    assert done.exit_code == 1
    assert done.stdout.count("FAIL") == 2 + 1 + 1 + 3
    assert "PLSLS differ" in done.stdout
    found = {(row["order"], row["status"], row["seconds"]) for row in rows(tmp_path)}
    assert found == {("4", "timed-out", ""), ("8", "skipped", "")}
    assert not (tmp_path / "figure1.png").exists()


def test_only_a_higher_limit_retries_a_point(tmp_path):
    low, high = Point("henon", "magnus", 2), Point("henon", "magnus", 4)
    Timings(tmp_path, 0.001).measure(low, Settings())
    for limit, expected in ((0.001, "timed-out skipped"), (300, "missing missing")):
        assert [Timings(tmp_path, limit).outcome(p).status for p in (low, high)] == expected.split()
    assert Timings(tmp_path, 0.001).outcome(replace(high, curve="explicit")).status == "missing"
    assert Timings(tmp_path, None).measure(low, Settings()).status == "measured"
    assert Timings(tmp_path, 0.001).outcome(low).status == "measured"
    reference = json.loads((DATA / "henon-magnus-10.json").read_text())["hamiltonian"]
    assert Timings(tmp_path, None).outcome(low).terms == sum(t["order"] <= 2 for t in reference)


def test_a_failed_point_ends_only_its_own_curve(tmp_path):
    timings = Timings(tmp_path, None)
    points = [Point("absent", "default", 2), Point("absent", "default", 4)]
    good = Point("quartic", "default", 2)
    with pytest.raises(FormError, match="absent-default-2 failed") as raised:
        measure_here(timings, [*points, good], Settings(), lambda *_: None)
    assert "absent-default-4" not in str(raised.value)
    assert timings.outcome(good).status == "measured"


def test_only_measured_points_are_drawn():
    outcomes = {
        Point("henon", "explicit", 4): Measurement("measured", 1.5),
        Point("henon", "explicit", 8): Measurement("timed-out", time_limit=60),
        Point("henon", "explicit", 12): Measurement("skipped", time_limit=60),
    }
    panels = draw(outcomes).axes
    drawn = [tuple(xy) for panel in panels for line in panel.lines for xy in line.get_xydata()]
    assert drawn == [(4, 1.5)]
    assert panels[0].get_yscale() == "log"


def test_timed_runs_that_disagree_fail():
    outcomes = {
        Point("henon", curve, 8): Measurement("measured", 1.0, digest=digest)
        for curve, digest in (("explicit", "a"), ("default", "a"), ("magnus", "b"))
    }
    assert [check.passed for check in check_agreement(outcomes)] == [True]
    outcomes[Point("henon", "default", 8)] = Measurement("measured", 1.0, digest="c")
    assert [check.passed for check in check_agreement(outcomes)] == [False]


def test_the_last_order_is_always_a_point():
    assert sorted({point.order for point in points_up_to(10, 4)}) == [4, 8, 10]


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--cpus", 4), "needs --scheduler"), (("--time-limit", "soon"), "soon")],
)
def test_bad_options_are_refused(tmp_path, options, message):
    assert message in cli_error("reproduce", "-o", tmp_path / "out", *options)
    assert not (tmp_path / "out").exists()
