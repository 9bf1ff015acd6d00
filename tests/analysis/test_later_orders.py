"""Levels whose error lies in what first enters after the run's last order."""

import json
from dataclasses import replace

import numpy as np
import pytest
import sympy
from flint import ctx
from support import cli
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

import kato_form
from kato_form.modes.boson import Boson
from kato_form.scalars import evaluation
from kato_form.scalars.evaluation import in_balls

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
OCTIC = "(p^2+q^2)/2 + q^4/1000 + q^8/1000"


def listed(tmp_path, hamiltonian, order, count):
    path = tmp_path / "result.json"
    cli("run", "--hamiltonian", hamiltonian, "--order", order, "-o", path)
    done = cli("levels", path, "--alpha", 1, "--count", count, "--format", "json")
    return json.loads(done.stdout)["levels"]


def test_an_uncorrected_level_is_listed(tmp_path):
    found = listed(tmp_path, "ad1*a1 + 1.5*ad2*a2 + alpha*(ad1*a2 + ad2*a1)/10", 2, 5)
    assert (found[4]["label"], found[4]["energy"], found[4]["trusted"]) == ("|1,1>", 2.5, True)


def test_kerr_shifts_that_cross_a_resonance(tmp_path):
    kerr = "-0.15*(ad1^2*a1^2 + ad2^2*a2^2) + 0.005*(ad1*a2 + ad2*a1)"
    found = listed(tmp_path, f"5*ad1*a1 + 5.1*ad2*a2 + alpha*({kerr})", 2, 6)[3:]
    hop = 0.005 * 2**0.5
    exact = np.linalg.eigvalsh([[9.7, hop, 0], [hop, 10.1, hop], [0, hop, 9.9]])
    assert [level["label"] for level in found] == ["|2,0>", "|0,2>", "|1,1>"]
    for level, energy in zip(found, exact, strict=True):
        assert abs(level["energy"] - energy) < level["error"] < 0.05


@pytest.mark.parametrize(
    ("hamiltonian", "order", "exact"),
    [(OCTIC, 4, 0.50610542), ("ad*a + ad^2*a^2/10 + (a^4+ad^4)/50", 3, -0.00186344)],
)
def test_a_term_that_has_not_acted_yet(hamiltonian, order, exact, tmp_path):
    (ground,) = listed(tmp_path, hamiltonian, order, 1)
    miss = abs(ground["energy"] - exact)
    assert miss < ground["error"] < 4 * miss and not ground["rough"]


@pytest.mark.parametrize("resum", ["pade", "borel"])
def test_resummation_cannot_hide_a_late_term(resum):
    result = kato_form.block_diagonalize("(p^2+q^2)/2 + alpha*q^4/1000 + alpha^9*q^8/1000", 8)
    (ground,) = kato_form.levels(result, 1, count=1, resum=resum)
    assert abs(ground.energy - 0.50610542) < ground.error


def test_a_run_warns_of_terms_beyond_its_order():
    done = cli("run", "--hamiltonian", OCTIC, "--order", 4)
    assert "left out: the term q^8/1000 at order 6\n" in done.stderr
    for source, order in ((OCTIC, 6), ("pendulum", 1), ("morse", 2), ("p^2/2 - cos(q)", 2)):
        assert kato_form.block_diagonalize(source, order).warnings == ()
    (warning,) = kato_form.block_diagonalize(([0, 1], *[[[0, 1], [1, 0]]] * 3), 2).warnings
    assert warning.endswith("left out: H3 at order 3")


def test_later_orders_of_every_kind_of_input_survive_a_file(tmp_path):
    b, alpha = BosonOp("b"), sympy.Symbol("alpha")
    shift = Dagger(b) * b + 1
    for source in (
        Dagger(b) * b + alpha * (b + Dagger(b)) / 1000 + alpha**7 * shift / 100,
        ([0, 1], [[0, 0.001], [0.001, 0]], *[[[0, 0], [0, 0]]] * 5, [[0.01, 0], [0, 0]]),
    ):
        kato_form.block_diagonalize(source, 2).save(tmp_path / "result.json")
        (ground,) = kato_form.levels(kato_form.load(tmp_path / "result.json"), 1, count=1)
        assert 0.01 < ground.error < 0.03 and not ground.rough


def test_a_parameter_of_a_late_term():
    result = kato_form.block_diagonalize("(p^2+q^2)/2 + q^4/1000 + g*q^8", 4)
    (unknown,) = kato_form.levels(result, 1, count=1)
    assert not unknown.trusted and "need a value for g" in unknown.rough
    (ground,) = kato_form.levels(result.subs({"g": "1/1000"}), 1, count=1)
    assert abs(ground.energy - 0.50610542) < ground.error < 0.02


@pytest.mark.parametrize("order", [2, 8])
def test_morse_has_four_bound_states(order):
    with pytest.warns(kato_form.KatoFormWarning, match=r"\|4> and the states above: left out"):
        found = kato_form.levels(kato_form.block_diagonalize("morse", order), 0.49)
    exact = [n - 0.49**2 * n**2 / 2 for n in np.arange(4) + 0.5]
    assert [level.energy for level in found] == pytest.approx(exact, abs=1e-14)
    assert all(level.trusted and level.error < 1e-9 for level in found)


def test_doubt_does_not_shorten_the_list():
    found = kato_form.levels(kato_form.block_diagonalize("cubic", 4), 0.3, count=12)
    assert [level.label for level in found] == [f"|{n}>" for n in range(12)]
    assert not found[-1].trusted


def test_keeping_a_weak_fermi_coupling_keeps_order_two():
    # The coupling, at order 1, is smaller than the anharmonic shifts at order 2.
    text = "2.01*ad1*a1 + ad2*a2 + alpha*q1*q2^2/200 + alpha^2*(q1^4 + q2^4)/100"
    result = kato_form.block_diagonalize(text, 2, resonances=[(1, -2)])
    pair = kato_form.levels(result, 1, count=4)[2:]
    stored = np.linalg.eigvalsh(result.hamiltonian.at(1).to_matrix([2, 3])[2:4, 2:4])
    assert [level.order for level in pair] == [2, 2]
    assert [level.energy for level in pair] == pytest.approx(stored, abs=1e-12)


def test_a_difference_has_an_error_of_its_own():
    # The stiff second mode shifts every level alike, so its error cancels.
    text = "ad1*a1 + 7.3*ad2*a2 + alpha*(q1^4/1000 + q2^4)"
    _, first = kato_form.levels(kato_form.block_diagonalize(text, 2), 0.1, count=2)
    lower = np.diag(np.sqrt(np.arange(1, 30)), 1)
    exact = np.linalg.eigvalsh(lower.T @ lower + np.linalg.matrix_power(lower + lower.T, 4) / 40000)
    miss = abs(first.above_lowest - (exact[1] - exact[0]))
    assert miss < first.above_lowest_error < 5 * miss < first.error / 1000


def test_a_file_without_its_input_says_that_the_error_is_rough():
    result = kato_form.block_diagonalize("quartic", 6)
    for system in (None, replace(result.system, source={})):
        with pytest.warns(kato_form.KatoFormWarning, match="rough estimate, because the file"):
            (ground,) = kato_form.levels(replace(result, system=system), 0.04, count=1)
        assert ground.rough and ground.trusted


def test_too_many_modes_make_the_error_rough(monkeypatch):
    ring = " + ".join(
        f"{k + 20}.{k}7*ad{k}*a{k} + alpha*q{k}^2*q{k % 30 + 1}" for k in range(1, 31)
    )
    result, asked = kato_form.block_diagonalize(ring, 2), []
    monkeypatch.setattr(
        Boson, "sources", lambda _, quanta: asked.append(quanta) or range(quanta + 1)
    )
    (ground,) = kato_form.levels(result, 0.1, count=1)
    assert "cost too much" in ground.rough
    assert 0 < sum(asked) < 20_000  # The quanta that are gone through, in looking up terms.


def test_a_hidden_zero_is_not_searched_for_digits(monkeypatch):
    """The middle level is pushed up by cos²f + sin²f, and down by 1."""
    coupling = [[0, "exp(I*f)", 0], ["exp(-I*f)", 0, 1], [0, 1, 0]]
    result, bits, real = kato_form.block_diagonalize(([0, 1, 2], coupling), 2), [], in_balls
    monkeypatch.setattr(evaluation, "in_balls", lambda *x: bits.append(ctx.prec) or real(*x))
    found = kato_form.levels(result, 0.01, parameters={"f": 0.3})
    assert [x.energy for x in found] == pytest.approx([-1e-4, 1, 2 + 1e-4], abs=1e-15)
    assert 0 < max(bits) < 2000


@pytest.mark.parametrize("resum", ["none", "borel"])
def test_a_well_that_softens_and_then_stiffens_keeps_its_levels(resum):
    result = kato_form.block_diagonalize("(p^2+q^2)/2 + alpha*(-0.05*q^4 + 0.005*q^6)", 8)
    found = kato_form.levels(result, 1, count=6, resum=resum)
    assert [level.label for level in found] == [f"|{n}>" for n in range(6)]


def test_a_ladder_that_dips_and_rises_again_is_followed():
    kerr = "0.5*ad1^2*a1^2 + 0.5*ad2^2*a2^2 - 0.4*ad1*a1*ad2*a2"
    result = kato_form.block_diagonalize(f"0.1*ad1*a1 + 0.13*ad2*a2 + alpha*({kerr})", 2)
    energies = [level.energy for level in kato_form.levels(result, 1, count=6)]
    assert energies == pytest.approx([-0.17, 0, 0.1, 0.13, 0.53, 0.56])
    result = kato_form.block_diagonalize("ad*a + alpha*(-1.5*ad*a + 0.5*ad^2*a^2)", 2)
    assert kato_form.levels(result, 1, count=1)[0].energy == -0.5


@pytest.mark.parametrize("order", [2, 4, 7])
@pytest.mark.parametrize("shift", [0.5, 0.499, 0.503, 0.48])
def test_levels_that_a_first_order_shift_brings_together(shift, order):
    coupling = [[shift, 0.001], [0.001, -shift]]
    found = kato_form.levels(kato_form.block_diagonalize(([0, 1], coupling), order), 1)
    exact = np.linalg.eigvalsh(np.diag([0, 1]) + coupling)
    for level, energy in zip(found, exact, strict=True):
        assert abs(level.energy - energy) < 3 * level.error < 0.05


@pytest.mark.parametrize("resum", ["pade", "borel"])
def test_approximants_that_stall_near_a_resonance(resum):
    text = "(p1^2+q1^2)/2 + 2.044*(p2^2+q2^2)/2 + 0.013*q1^2*q2 + 0.024*(q1^4+q2^4)"
    found = kato_form.levels(kato_form.block_diagonalize(text, 7), 1, count=6, resum=resum)
    lower = np.diag(np.sqrt(np.arange(1, 24)), 1)
    q, number, one = (lower + lower.T) / 2**0.5, np.diag(np.arange(24) + 0.5), np.eye(24)
    quartic = 0.024 * np.linalg.matrix_power(q, 4)
    matrix = np.kron(number + quartic, one) + np.kron(one, 2.044 * number + quartic)
    exact = np.linalg.eigvalsh(matrix + 0.013 * np.kron(q @ q, q))
    misses = [abs(exact - x.energy).min() / x.error for x in found if x.trusted]
    assert len(misses) >= 2 and max(misses) < 5
