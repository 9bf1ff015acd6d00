"""Number operators in denominators, and subspaces, read back from each printed form."""

import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from read_back import evaluated, from_sympy, matrices, read_back, run_form
from support import cli

from kato_form import anharmonic_constants, block_diagonalize, load
from kato_form.errors import InputError
from kato_form.input.reading import how_it_was_read
from kato_form.printing.exports import FORMATS, export_series

TRANSMON = "wq*ad*a + d*ad^2*a^2/2 + wr*bd*b + g*(ad*b + bd*a)"
KERR = "w1*ad*a + d1*ad^2*a^2/2 + w2*bd*b + d2*bd^2*b^2/2 + g*(a + ad)*(b + bd)"
DIMER = "U*(N(u1)*N(d1) + N(u2)*N(d2)) - t*(ud1*u2 + dd1*d2 + h.c.)"
SITES = {"modes": dict.fromkeys(["u1", "d1", "u2", "d2"], "fermion"), "small": "t"}
SITES["subspace"] = ["u1+d1=1", "u2+d2=1"]


@cache
def transmon(**options):
    return block_diagonalize(TRANSMON, 2, small="g", workers=1, **options)


def flat(text):
    return " ".join(text.split())


def test_it_reads_as_second_order_perturbation_theory():
    text = flat(transmon().export())
    assert (
        "g**2*N(a)*(N(b) + 1)/(d*N(a) - d + wq - wr) - g**2*(N(a) + 1)*N(b)/(d*N(a) + wq - wr)"
    ) in text
    for shown in (text, transmon().export("latex")):
        assert "stand to the left" in shown and "absent on states" in shown
    assert r"\frac{g^{2} \hat N_{a} ( \hat N_{b} + 1 )}" in transmon().export("latex").replace(
        "(\\", "( \\"
    ).replace("1)", "1 )")


def test_a_numerator_is_not_cancelled_against_its_gap():
    result = block_diagonalize("ad^2*a^2 + 2*ad*a + alpha*(a + ad)", 2, workers=1)
    # E(N) = N(N + 1), so the gaps are 2N and 2(N + 1). At N = 0 only the second counts.
    assert "N(a)/(2*N(a)) - (N(a) + 1)/(2*(N(a) + 1))" in flat(result.export())
    assert np.allclose(result.hamiltonian[2].to_matrix(3).diagonal(), [-0.5, 0, 0])


def test_every_format_is_the_transformed_operator(tmp_path):
    first, second = "17*bd*b + 30*bd*bd*b*b + 4*sz1 + sz1*bd*b", "sx1*(b + bd) + bd*b*b + bd*bd*b"
    modes = {"b": "boson", "s1": "qubit"}
    result = block_diagonalize(
        f"{first} + alpha*({second})", 1, modes=modes, observables={"O": "bd + sx1"}, workers=1
    )
    named, objects = matrices(modes, 6)
    energies = evaluated(first, named).array.diagonal()
    gaps = energies - energies[:, None]
    mixing = evaluated(second, named).array / np.where(gaps, gaps, np.inf)
    bare = evaluated("bd + sx1", named).array
    expected = bare + bare @ mixing - mixing @ bare

    series = result.observables["O"]
    out = {format: export_series("X", series, format) for format in FORMATS}
    exec(out["sympy"], names := {})
    named |= {"opNb": named["Nb"], "inv": lambda x: x**-1}
    printed = re.search(r"(?s)\bX =(.*?);", run_form(tmp_path, out["form"]))[1]
    body = re.search(r"(?s)\\hat O&=(.*)\+ O\(", out["latex"])[1]
    found = [
        from_sympy(series.to_sympy(), objects),
        from_sympy(names["series"], objects),
        evaluated(out["mathematica"].split("series =")[1], named, (r" \*\* ", "*"), (";", "")),
        evaluated(re.sub(r"\s", "", printed), named),
        evaluated(
            out["text"].split("X =")[1],
            named,
            *[(r"\+ O\(.*", ""), ("α", "alpha"), ("b†", "bd"), (r"N\(b\)", "Nb"), ("²", "^2")],
        ),
        evaluated(
            body,
            named,
            (r"\\\\|&|\\q?quad|\\Big[lr]", " "),
            (r"\\hat{\\sigma}_{(.),1}", lambda x: f"s{ {'+': 'p', '-': 'm'}.get(x[1], x[1]) }1"),
            (r"\\hat N_{b}", "Nb"),
            (r"\^{\\dagger ?(\d?)}", lambda x: f"d^{x[1] or 1}"),
            (r"\^{(\d)}", r"^\1"),
            (r"\\mathrm{i}", "I"),
            (r"\\frac{(.*?)}{(.*?)}", r"((\1)/(\2))"),
            (r"\\hat |\\", ""),
        ),
    ]
    for matrix in found:
        # The highest two levels feel the cut.
        assert np.allclose(matrix.array[:8, :8], expected[:8, :8])
    assert re.search(r"Nb[^\n]*\) \*\* ", out["mathematica"])
    assert re.search(r"(?m)^Functions .*\binv;", out["form"])


def test_a_subspace_is_described_and_reads_back(tmp_path):
    result = block_diagonalize(DIMER, 2, workers=1, **SITES)
    for text in (result.export(), how_it_was_read(result.system)):
        assert "s1, s2 (qubit): sz = +1 is u=1,d=0; sz = −1 is u=0,d=1" in text
        assert "u2+d2=1" in text
    modes = {"s1": "qubit", "s2": "qubit"}
    series = result.subs({"U": 2, "t": 1}).hamiltonian
    heisenberg = evaluated("(sx1*sx2 + sy1*sy2 + sz1*sz2 - 1)/2", matrices(modes)[0]).array
    for found in read_back(type(series)(series), modes, tmp_path):
        assert np.allclose(found.array, heisenberg)


def test_dropped_modes_single_states_and_rows():
    text = transmon(subspace=("a<=1", "b=0")).export()
    assert "a (qubit): az = +1 is a=1; az = −1 is a=0" in text and "dropped out, at b=0" in text
    text = transmon(subspace=("a=1", "b=0")).export()
    assert "one state, a=1, b=0" in text and "= wq   [order 0]" in text and "⟩" not in text
    rows = block_diagonalize(([0, 1, 3], [[0, 1, 1], [1, 0, 1], [1, 1, 0]]), 2, subspace=[0, 2])
    assert "rows 0 … 1 are the rows 0, 2 of the input" in rows.export()


@pytest.mark.parametrize("subspace", [None, "b=0", "a<=2", ("a=1", "b=0")])
def test_saving_setting_and_every_export(subspace, tmp_path):
    result = transmon(subspace=subspace)
    result.save(tmp_path / "r.json")
    loaded = load(tmp_path / "r.json")
    assert loaded == result
    for each in (loaded, loaded.subs({"wq": 5, "wr": 7, "d": "-3/10", "g": "1/10"})):
        out = {format: each.export(format) for format in FORMATS}
        assert each.export(order=0) and each._repr_latex_()
        exec(out["sympy"], {})
        run_form(tmp_path, out["form"])
    with pytest.raises(InputError, match="anharmonic constants need"):
        anharmonic_constants(result)


def test_long_orders_count_their_quotients(tmp_path):
    result = block_diagonalize(KERR, 6, small="g", method="schrieffer-wolff", workers=1)
    result.save(tmp_path / "r.json")
    text = cli("show", tmp_path / "r.json", "--set", "g=1/7").stdout
    assert re.search(r"order 6: \d+ terms, \d{4} quotients, .*N\(a\), N\(b\)", text)


def test_the_generator_of_least_action_is_an_exponent():
    text = transmon(method="schrieffer-wolff", generator=True).export()
    assert "schrieffer-wolff, through order 2" in text and "U = exp(i G)" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    result = block_diagonalize(KERR, 3, small="g", subspace="a<=1", workers=1)
    result.save(tmp_path / "r.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "r.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60).returncode == 0
    assert "Overfull" not in (tmp_path / "r.log").read_text("latin-1")
