"""Levels, series, checks and restart on mixed modes, and lattices, against plain matrices."""

from dataclasses import replace

import numpy as np
import pytest
from modes.matrices import Mode, Perturbation, Space, assert_same
from support import cli, cli_error, says

import kato_form
from kato_form import KatoFormWarning

MODES = {"b": "boson", "s": "qubit", "J": "spin 1", "c1,c2": "fermion", "atom": "3 levels"}
MIXTURE = (
    "b†*b + 0.35*sz + 0.53*Jz + 0.41*N(c1) - 0.29*N(c2) + 0.83*atom[1,1] + 1.57*atom[2,2]"
    " + g*(sx*(b + b†) + Jx*sy + (c1†*c2*b + atom[2,0]*sm + c1*c2*atom[0,1] + h.c.))"
)


def mixture_matrices():
    kinds = [("b", "boson", 7), ("s", "qubit", 2), ("J", "spin", 3), ("c1", "fermion", 2)]
    m = Space([Mode(*x) for x in (*kinds, ("c2", "fermion", 2), ("atom", "atom", 3))])
    free = m("N(b)") + 0.35 * m("sz") + 0.53 * m("Jz") + 0.41 * m("N(c1)") - 0.29 * m("N(c2)")
    half = m("sx b") + m("c1† c2 b") + m("atom[2,0] sm") + m("c1 c2 atom[0,1]")
    free = free + 0.83 * m("atom[1,1]") + 1.57 * m("atom[2,2]")
    return free, half + half.conj().T + m("Jx sy")


@pytest.fixture(scope="module")
def mixture():
    return kato_form.block_diagonalize(MIXTURE, 4, modes=MODES, small="g")


def test_the_lowest_levels_of_a_mixture(mixture):
    free, coupling = mixture_matrices()
    found = kato_form.levels(mixture, parameters={"g": "0.005"}, count=12)
    for level, exact in zip(found, np.linalg.eigvalsh(free + 0.005 * coupling), strict=False):
        assert abs(level.energy - exact) <= level.error + 1e-13
        assert level.trusted and level.error < 1e-7


def test_a_state_by_names(mixture):
    series = kato_form.level_series(mixture, "c2=1", parameters={"g": "0.005"})
    assert series == kato_form.level_series(mixture, (0, 0, 0, 0, 1, 0), parameters={"g": "0.005"})
    free, coupling = mixture_matrices()
    lowest = np.linalg.eigvalsh(free + 0.005 * coupling)[0]
    assert float(sum(series)) == pytest.approx(lowest, abs=1e-10)


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ("x=1", "x is no mode"),
        ("s=2", "from 0 to 1"),
        ("s=1,s=0", "twice"),
        ("s=", "whole numbers"),
    ],
)
def test_a_state_that_does_not_exist(mixture, state, cause):
    with pytest.raises(kato_form.InputError, match=cause):
        kato_form.level_series(mixture, state)


@pytest.mark.parametrize("wrong", ["sz", "N(b)*N(c1)", "Jz^2*atom[2,2]", "N(c1)*N(c2)*sz"])
def test_verify_finds_a_planted_term(wrong):
    result = kato_form.block_diagonalize(MIXTURE, 2, modes=MODES, small="g")
    assert kato_form.verify(result).passed
    term = kato_form.apply("P", f"g^2*{wrong}/1000", MIXTURE, 2, modes=MODES, small="g")
    assert (
        kato_form.verify(replace(result, hamiltonian=result.hamiltonian + term)).first_wrong_order
        == 2
    )


def test_a_run_goes_on_where_it_stopped(mixture, tmp_path):
    options = {"modes": MODES, "small": "g", "workdir": tmp_path}
    kato_form.block_diagonalize(MIXTURE, 4, **options)
    (tmp_path / "result.json").unlink()
    for checkpoint in sorted((tmp_path / "checkpoints").iterdir())[::2]:
        checkpoint.unlink()
    resumed = kato_form.block_diagonalize(MIXTURE, 4, **options)
    assert resumed.provenance["reused_steps"] > 0
    assert resumed.hamiltonian == mixture.hamiltonian == kato_form.load(tmp_path).hamiltonian
    with pytest.raises(kato_form.KatoFormError):
        kato_form.block_diagonalize(MIXTURE, 4, **options | {"modes": MODES | {"c1,c2": "boson"}})


def test_a_rotating_frame_is_listed_by_quanta():
    result = kato_form.block_diagonalize("-2*a†*a + b†*b/3 + (a†*b + h.c.)*alpha", 8)
    with pytest.warns(KatoFormWarning, match="by their quanta"):
        found = kato_form.levels(result, "0.1", count=6)
    assert [x.state for x in found] == [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    normal_modes = np.linalg.eigvalsh([[-2, 0.1], [0.1, 1 / 3]])
    for level in found:
        assert abs(level.energy - normal_modes @ level.state) <= level.error + 1e-15 < 1e-10


def test_the_lowest_levels_of_many_qubits():
    size = 9
    text = f"-sum(j, 1, {size}, sz[j] + g*sx[j]*sx[j % {size} + 1])"
    m = Space([Mode(f"s{j}", "qubit", 2) for j in range(1, size + 1)])
    matrix = -sum(m(f"sz{j}") + 0.05 * m(f"sx{j} sx{j % size + 1}") for j in range(1, size + 1))
    result = kato_form.block_diagonalize(text, 4, small="g")
    found = kato_form.levels(result, parameters={"g": "0.05"}, count=10)
    for level, exact in zip(found, np.linalg.eigvalsh(matrix), strict=False):
        assert abs(level.energy - exact) <= level.error < 1e-5


def test_commands_on_a_saved_mixture(tmp_path):
    path = tmp_path / "rabi.json"
    cli("run", "--system", "rabi", "--order", "2", "--observable", "x=sx", "-o", path)
    element = cli("series", path, "--element", "x", "a=1", "a=0", "--set", "w=3", "--set", "W=1")
    # |0,0> gains -g|1,1>/(w + W), and |1,0> gains g|0,1>/(w - W).
    assert says(element.stdout, "order 1  g/4")
    assert "--set W=VALUE" in cli_error("levels", path)
    cli("plot", path, "--set", "w=3", "--set", "W=1", "--set", "g=0.1", "-o", tmp_path / "p.png")
    assert (tmp_path / "p.png").stat().st_size > 10_000


# So few of these terms share a mode that only those which do are multiplied.
CHAIN = [("s1", "qubit", 2), ("atom", "atom", 3), ("s2", "qubit", 2), ("J", "spin", 3)]
CHAIN += [("c1", "fermion", 2), ("c2", "fermion", 2), ("s3", "qubit", 2)]
FREE = {
    "sz1": 1,
    "atom[1,1]": 2,
    "atom[2,2]": 5,
    "sz2": 1,
    "Jz": 3,
    "N(c1)": 3,
    "N(c2)": 1,
    "sz3": 4,
}
FIRST = [
    "sx1",
    "sm1 atom[1,0]",
    "atom[2,1] sx2",
    "sx2 Jp",
    "Jm c1† c2†",
    "c1† c2",
    "sx3",
    "sy1",
    "sp3 sz1",
]
SECOND = ["sy2", "atom[0,2]", "sm3", "Jp"]


@pytest.mark.parametrize(
    ("method", "algorithm"),
    [("kato", x) for x in ("explicit", "triangle", "projector", "flow")]
    + [("van-vleck", "auto"), ("magnus", "auto")],
)
def test_a_sparse_chain(method, algorithm, tmp_path):
    m = Space([Mode(*x) for x in CHAIN])
    text = " + ".join(f"{w}*{x}" for x, w in FREE.items())
    orders = [sum(w * m(x) for x, w in FREE.items())]
    for k, words in enumerate((FIRST, SECOND), 1):
        for word in words:
            text += f" + alpha^{k}*({'*'.join(word.split())} + Dagger({'*'.join(word.split())}))"
        half = sum(map(m, words))
        orders.append(half + half.conj().T)
    result = kato_form.block_diagonalize(
        text,
        4,
        method=method,
        algorithm=algorithm,
        modes={mode.name: mode.declaration for mode in m.modes},
        observables={"x": "sp2"},
        workdir=tmp_path,
    )
    assert "Symbols site" in (tmp_path / "program.frm").read_text()
    expected = Perturbation(orders, 4, method)
    assert_same(result.hamiltonian, expected.hamiltonian, m)
    assert_same(result.observables["x"], expected.observable([m("sp2")]), m)


@pytest.mark.parametrize(
    ("order", "options"), [(2, {}), (2, {"algorithm": "flow"}), (4, {"classical": True})]
)
def test_a_sparse_ring_of_oscillators(order, options, tmp_path):
    text = "sum(j, 1, 9, (1 + j/7)*(p[j]^2 + q[j]^2)/2 + alpha*q[j]^2*q[j % 9 + 1])"
    result = kato_form.block_diagonalize(text, order, workdir=tmp_path, **options)
    assert "Symbols site" in (tmp_path / "program.frm").read_text()
    assert kato_form.verify(result).passed
