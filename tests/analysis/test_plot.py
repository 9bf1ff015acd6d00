import math

import pytest
from support import DATA, cli, published

from kato_form.analysis.plots import plot
from kato_form.errors import InputError
from kato_form.results.storage import load

HENON, QUARTIC = DATA / "henon-kato-12.json", DATA / "quartic-12.json"


def test_the_command_needs_only_a_result(tmp_path):
    assert "henon-kato-12.png" in cli("plot", HENON, cwd=tmp_path).stdout
    assert (tmp_path / "henon-kato-12.png").read_bytes().startswith(b"\x89PNG")


def test_the_curves_end_on_the_published_levels():
    (axes,) = plot(load(HENON), alpha="1/sqrt(80)", panel="levels").axes
    ends = [line.get_ydata()[-1] for line in axes.get_legend_handles_labels()[0]]
    expected = map(float, dict.fromkeys(published("henon_levels")["energies"]))
    assert ends == pytest.approx(list(expected), abs=2e-6)
    key = axes.get_legend().get_title().get_text()
    assert "|n1,n2>: mostly" in key and "[n1+n2]:k: level k" in key


def test_higher_levels_are_lost_sooner():
    (axes,) = plot(load(QUARTIC), count=6, panel="levels").axes
    reaches = [line.get_xdata()[-1] for line in axes.get_legend_handles_labels()[0]]
    assert reaches == sorted(reaches, reverse=True) and reaches[-1] < 0.7 * reaches[0]


def test_growth_shows_the_coefficients(tmp_path):
    (axes,) = plot(load(QUARTIC), tmp_path / "growth.pdf", count=1, panel="growth").axes
    assert axes.lines[0].get_ydata()[:2] == pytest.approx(
        [math.log10(3 / 16), math.log10(21 / 128)]
    )
    assert (tmp_path / "growth.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(("name", "message"), [("a.txt", "ends in"), ("no/a.png", "no folder")])
def test_a_bad_output_is_refused(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        plot(load(QUARTIC), tmp_path / name)
