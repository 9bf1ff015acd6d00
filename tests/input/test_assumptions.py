"""What is assumed of parameters: SymPy's classes and assumptions, and positive quantities."""

import json

import numpy as np
import pytest
import sympy
from support import cli, cli_error
from sympy.physics.quantum import Dagger, HermitianOperator, Operator, sho1d
from sympy.physics.quantum.boson import BosonOp

import kato_form
from kato_form import InputError
from kato_form.input.loading import build_system

a, alpha = BosonOp("a"), sympy.Symbol("alpha")
SQUID = "4*EC*p^2 - EJ*cos(f)*cos(q)"


class Shifted(BosonOp):
    pass


def driven(factor):
    return Dagger(a) * a + alpha * factor * (a + Dagger(a))


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (sho1d.NumberOp("a"), "NumberOp"),
        (sho1d.RaisingOp("a"), "RaisingOp"),
        (sho1d.LoweringOp("a"), "LoweringOp"),
        (Shifted("a"), "Shifted"),
        (HermitianOperator("a"), "HermitianOperator"),
        (sympy.Dummy("g"), "Dummy"),
        (sympy.Wild("g"), "Wild"),
        (sympy.Symbol("pi"), "rename it"),
        (Operator("x0"), "does not commute"),
        (sympy.Symbol("alpha", complex=True), "alpha is real"),
        (sympy.Symbol("g") + sympy.Symbol("g", positive=True), "two different symbols"),
        (sympy.Symbol("g_1") + sympy.Symbol("g_{1}"), "two different symbols"),
        *(
            (sympy.Symbol("g", **{key: True}), f"{key}=True")
            for key in ("negative", "nonpositive", "zero", "imaginary", "infinite", "polar")
        ),
        (sympy.Symbol("g", positive=False), "positive=False"),
    ],
)
def test_sympy_that_is_not_understood_is_named(factor, message):
    with pytest.raises(InputError, match=message):
        build_system(driven(factor), 2)


@pytest.mark.parametrize("key", ["real", "positive", "nonnegative", "nonzero", "integer", "odd"])
def test_kinds_of_real_symbols(key):
    system = build_system(driven(sympy.Symbol("g", **{key: True})), 2)
    assert system.hamiltonian == build_system("ad*a + alpha*g*(a + ad)", 2).hamiltonian


def test_two_symbols_of_one_name_in_different_entries():
    one, other = sympy.Symbol("g"), sympy.Symbol("g", complex=True)
    with pytest.raises(InputError, match="two different symbols"):
        build_system(([0, 1], sympy.Matrix([[one, other], [sympy.conjugate(other), 0]])), 2)


@pytest.fixture(scope="module")
def squid(tmp_path_factory):
    path = tmp_path_factory.mktemp("squid") / "squid.json"
    cli("run", "--hamiltonian", SQUID, "--order", 6, "-o", path)
    return path


def ground_state(result, values):
    return sum(map(float, kato_form.level_series(result, 0, parameters=values)))


def in_charge_states(josephson):
    charging = np.diag(4.0 * np.arange(-40, 41) ** 2)
    return np.linalg.eigvalsh(charging - josephson / 2 * (np.eye(81, k=1) + np.eye(81, k=-1)))[0]


@pytest.mark.parametrize("flux", [0, -1, 6])
def test_only_the_cosine_must_be_positive(squid, flux):
    found = ground_state(kato_form.load(squid), {"EC": 1, "EJ": 200, "f": flux})
    assert found == pytest.approx(in_charge_states(200 * np.cos(flux)), abs=1e-3)


def test_on_the_command_line(squid):
    values = ["--set", "EC=1", "--set", "EJ=200", "--set"]
    assert (
        f"{in_charge_states(200):.3f}"[:-1]
        in cli("levels", squid, "--alpha", 1, *values, "f=0").stdout
    )
    for flux in ("2", "pi/2"):
        assert "positive cos(f) only" in cli_error("show", squid, "--set", f"f={flux}")


def test_a_file_that_lists_only_names(squid, tmp_path):
    data = json.loads(squid.read_text())
    assert data["system"]["positive"] == ["EC", "EJ", "f"]
    del data["system"]["positive_quantities"]
    (tmp_path / "old.json").write_text(json.dumps(data))
    result = kato_form.load(tmp_path / "old.json")
    found = ground_state(result, {"EC": 1, "EJ": 200, "f": 0})
    assert found == pytest.approx(in_charge_states(200), abs=1e-3)
    for values in ({"f": -1}, {"f": 2}, {"EJ": 0}):
        with pytest.raises(InputError, match="cannot set"):
            result.subs(values)


@pytest.mark.parametrize(
    ("factor", "good", "value", "bad"),
    [
        ("sqrt(u - v)", {"u": -1, "v": -5}, 2, {"u": 1, "v": 5}),
        ("sqrt((u + v)^2)", {"u": -1, "v": 5}, 4, {"u": 1, "v": -5}),
        ("sqrt(u^2)*v", {"u": 3, "v": -1}, -3, {"u": -3, "v": 1}),
        ("I*sqrt(-u - v)", {"u": -1, "v": 5}, -2, {"u": 1, "v": -5}),
    ],
)
def test_what_stands_under_a_root(factor, good, value, bad):
    # The ground state of a†a + c(a†a + 1) is at c.
    result = kato_form.block_diagonalize(f"ad*a + alpha*{factor}*(ad*a + 1)", 1)
    assert ground_state(result, good) == value
    assert ground_state(kato_form.block_diagonalize(result.system, 1, parameters=good), {}) == value
    with pytest.raises(InputError, match="positive"):
        result.subs(bad)
    with pytest.raises(InputError, match="positive"):
        result.subs({"u": bad["u"]}).subs({"v": bad["v"]})
    with pytest.raises(InputError, match="positive"):
        build_system(result.system, 1, parameters=bad)


def test_a_root_that_splits_once_a_value_is_set():
    result = kato_form.block_diagonalize("ad*a + alpha*sqrt(u^2 + v)*ad*a", 1).subs({"v": 0})
    with pytest.raises(InputError, match="positive u"):
        result.subs({"u": -1})


def test_a_frequency_that_is_a_product():
    result = kato_form.block_diagonalize("u*v*ad*a + alpha*(a + ad)", 2)
    assert ground_state(result, {"u": -1, "v": -2}) == -0.5
    assert result.subs({"u": -1, "v": 2}).hamiltonian[2] == kato_form.Scalar(1) / 2
