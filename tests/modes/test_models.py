"""Known models, the built-in files, fermion signs, and saving and restarting."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from modes.matrices import Mode, Perturbation, Space, assert_same
from support import DATA, cli

import kato_form

MODELS = json.loads((DATA / "models.json").read_text(encoding="utf-8"))
METHODS = ["kato", "van-vleck", "magnus"]
n, sz, w, W, g = sympy.symbols("n sz w W g")


def formula(text):
    return sympy.sympify(text, locals={name: sympy.Symbol(name) for name in "DMUWn"})


def plain(scalar):
    value = scalar.to_sympy()
    return value.subs({symbol: sympy.Symbol(symbol.name) for symbol in value.free_symbols})


def cavity_and_qubit(operator):
    """A diagonal operator as a polynomial in n and sz."""
    assert all(create == annihilate for _, create, annihilate in operator.terms)
    return sum(
        plain(value) * sympy.prod(n - k for k in range(create[0])) * sz ** create[1]
        for (_, create, _), value in operator.terms.items()
    )


@pytest.mark.parametrize("source", [MODELS["jaynes-cummings"]["hamiltonian"], "jaynes-cummings"])
def test_jaynes_cummings_through_order_10(source):
    known = formula(MODELS["jaynes-cummings"]["value"].split(";")[0])
    series = kato_form.block_diagonalize(source, 10, small="g").hamiltonian
    D, M = sympy.symbols("D M")
    for order in range(1, 11):
        found = sympy.sympify(cavity_and_qubit(series[order])).subs(W, w + D)
        wanted = known.expand().coeff(g, order).subs(M, n + (1 + sz) / 2) * g**order
        assert [sympy.expand((found - wanted).subs(sz, s)) for s in (1, -1)] == [0, 0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("source", [MODELS["rabi-order-2"]["hamiltonian"], "rabi"])
def test_rabi_at_order_2(source, method):
    second = kato_form.block_diagonalize(source, 2, small="g", method=method).hamiltonian[2]
    known = g**2 * formula(MODELS["rabi-order-2"]["value"])
    assert sympy.cancel(cavity_and_qubit(second) - known) == 0


def ring_energies(operator, sites):
    """The energy with every sz = 1, and that of one flipped qubit at zero momentum, exactly."""
    ground = flipped = Fraction(0)
    for (_, create, annihilate), value in operator.terms.items():
        value = value.as_fraction()
        letters = list(zip(create, annihilate, strict=True))
        moves = sorted(pair for pair in letters if sum(pair) == 1)
        if not moves:
            ground += value
            flipped += value * (sites - 2 * letters.count((1, 1))) / sites
        elif moves == [(0, 1), (1, 0)]:
            flipped += value / sites
    return ground / sites, flipped - ground


@pytest.mark.parametrize(
    ("source", "small", "sites", "order"),
    [
        ("-sum(j, 1, 11, sz[j]) - x*sum(j, 1, 11, sx[j]*sx[j%11 + 1])", "x", 11, 10),
        ("ising", "g", 8, 7),
    ],
)
def test_the_ising_ring(source, small, sites, order):
    known = MODELS["ising-chain"]["value"]
    energy, gap = formula(known["energy"]), formula(known["gap"].split(",")[0])
    result = kato_form.block_diagonalize(source, order, small=small, parameters={small: 1})
    x = sympy.Symbol("x")
    for k, operator in enumerate(result.hamiltonian):
        assert ring_energies(operator, sites) == (energy.coeff(x, k), gap.coeff(x, k))


def test_the_dicke_file():
    space = Space([Mode("a", "boson", 5), Mode("J", "spin", 5)])
    matrices = [space("N(a)") + 1.7 * space("Jz"), 2 * space("Jx") @ (space("a") + space("a†"))]
    result = kato_form.block_diagonalize("dicke", 4).subs({"w": 1, "W": "17/10", "g": 1})
    assert_same(result.hamiltonian, Perturbation(matrices, 4).hamiltonian, space, 3)


def test_a_mixture_against_plain_diagonalization():
    modes = [Mode("a", "boson", 10), Mode("c", "fermion", 2), Mode("J", "spin", 3)]
    space = Space([*modes, Mode("d", "fermion", 2)])
    h0 = space("N(a)") + 1.7 * space("N(c)") + 1.7 * space("N(d)") + 2.9 * space("Jz")
    v = space("a c† d") + 1j * space("Jp c d") + space("a† Jx")
    text = "ad*a + 1.7*(N(c) + N(d)) + 2.9*Jz + alpha*(a*c†*d + I*Jp*c*d + ad*Jx + h.c.)"
    declared = {"c": "fermion", "J": "spin 1", "d": "fermion"}
    series = kato_form.block_diagonalize(text, 4, modes=declared).hamiltonian
    matrices = [operator.to_matrix(10) for operator in series]
    errors = []
    for alpha in (0.02, 0.01):
        exact = np.linalg.eigvalsh(h0 + alpha * (v + v.conj().T))[:12]
        found = np.linalg.eigvalsh(sum(alpha**k * m for k, m in enumerate(matrices)))[:12]
        errors.append(abs(exact - found).max())
    assert errors[1] < 1e-6 and errors[0] / errors[1] > 28


ENERGIES = {"c1": 1, "c2": 1, "c3": 2, "c4": -3}
WORDS = ["c1† c4", "c3 c1", "c2† c4† c3 c1", "sx c2† c3", "c4 c2 N(c3)", "c2 c1†"]


@pytest.mark.parametrize(
    ("names", "method"),
    [("c1 c2 c3 c4 s", "kato"), ("c3 c1 s c4 c2", "van-vleck"), ("c4 s c3 c2 c1", "magnus")],
)
def test_fermion_signs(names, method):
    space = Space([Mode(k, "qubit" if k == "s" else "fermion", 2) for k in names.split()])
    h0 = sum(e * space(f"N({k})") for k, e in ENERGIES.items()) + 2.5 * space("sz")
    v = sum((k + 1j) / 7 * space(word) for k, word in enumerate(WORDS))
    text = " + ".join(f"({e})*{k}†*{k}" for k, e in ENERGIES.items()) + " + 2.5*sz + alpha*("
    text += "".join(f"({k} + I)/7*{word.replace(' ', '*')} + " for k, word in enumerate(WORDS))
    odd = {"one": "c3", "three": "c4† c1 c2†", "mixed": "sy c2"}
    operators = {name: word.replace(" ", "*") for name, word in odd.items()}
    result = kato_form.block_diagonalize(
        text + "h.c.)",
        2,
        modes={mode.name: mode.declaration for mode in space.modes},
        method=method,
        generator=True,
        observables=operators,
        integrals={"back": "c1†"},
    )
    expected = Perturbation([h0, v + v.conj().T], 2, method)
    assert_same(result.hamiltonian, expected.hamiltonian, space)
    assert_same(result.generator, expected.generator, space)
    assert_same(result.integrals["back"], expected.integral([space("c1†")]), space)
    for name, word in odd.items():
        assert_same(result.observables[name], expected.observable([space(word)]), space)


MIXED = "ad*a + 2*N(c) + 5*N(d) + 3*Jz + 7*at[1,1] + alpha*(a*c†*d + Jp*at[0,1] + ad*Jz + h.c.)"
DECLARED = {"c": "fermion", "J": "spin 1", "at": "2 levels", "d": "fermion"}


def mixed():
    modes = [Mode("a", "boson", 4), Mode("c", "fermion", 2), Mode("J", "spin", 3)]
    space = Space([*modes, Mode("at", "atom", 2), Mode("d", "fermion", 2)])
    energies = {"N(a)": 1, "N(c)": 2, "N(d)": 5, "Jz": 3, "at[1,1]": 7}
    v = space("a c† d") + space("Jp at[0,1]") + space("a† Jz")
    h0 = sum(e * space(word) for word, e in energies.items())
    return space, Perturbation([h0, v + v.conj().T], 3)


def test_apply():
    space, expected = mixed()
    for name, transform in {"V": expected.observable, "U": expected.integral}.items():
        series = kato_form.apply(name, "d*Jx", MIXED, 3, modes=DECLARED)
        assert_same(series, transform([space("d Jx")]), space)


def test_saving_and_restarting(tmp_path):
    space, expected = mixed()
    options = {"modes": DECLARED, "observables": {"d": "d"}, "workdir": tmp_path / "work"}
    first = kato_form.block_diagonalize(MIXED, 3, **options)
    first.save(tmp_path / "saved.json")
    saved = kato_form.load(tmp_path / "saved.json")
    (tmp_path / "work" / "result.json").unlink()
    again = kato_form.block_diagonalize(MIXED, 3, **options)
    rerun = kato_form.block_diagonalize(saved.system, 3, observables={"d": "d"})
    for result in (first, saved, again, rerun, kato_form.load(tmp_path / "work")):
        assert_same(result.hamiltonian, expected.hamiltonian, space)
        assert_same(result.observables["d"], expected.observable([space("d")]), space)


def test_a_work_folder_is_not_reused_for_another_kind_of_mode(tmp_path):
    text = "N(c) + 2*N(d) + alpha*(c*d + h.c.)"
    kato_form.block_diagonalize(text, 2, modes={"c,d": "fermion"}, workdir=tmp_path)
    with pytest.raises(kato_form.KatoFormError):
        kato_form.block_diagonalize(text, 2, modes={"c,d": "boson"}, workdir=tmp_path)


def test_the_models_are_listed():
    listed = {line.split()[0] for line in cli("systems").stdout.splitlines() if line.strip()}
    assert {"rabi", "jaynes-cummings", "dicke", "ising"} <= listed
