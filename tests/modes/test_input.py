"""Declaring, inferring and spelling modes. Each reading is compared with NumPy matrices."""

import re
import shlex
import warnings

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from modes.matrices import Mode, Perturbation, Space, assert_same
from support import cli, cli_error
from sympy.physics.quantum import Dagger, pauli
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp

import kato_form
from kato_form import InputError, KatoFormWarning, block_diagonalize
from kato_form.cli import main

pytestmark = pytest.mark.filterwarnings("error::kato_form.KatoFormWarning")

CAVITY = Space([Mode("a", "boson", 4), Mode("s", "qubit", 2)])
H0 = CAVITY("N(a)") + 2 * CAVITY("sz")
JC = CAVITY("a† sm") + CAVITY("a sp")
RABI = CAVITY("a† sx") + CAVITY("a sx")


def check(result, matrices, space=CAVITY, **options):
    expected = Perturbation(matrices, result.order, **options)
    assert_same(result.hamiltonian, expected.hamiltonian, space)


def run(text, order=2, **options):
    values = {"g": 1} | options.pop("parameters", {})
    return block_diagonalize(text, order, small="g", parameters=values, **options)


def command(tmp_path, text, *options):
    """Run the command line, and return what it said and what it saved, if anything."""
    path = tmp_path / "result.json"
    path.unlink(missing_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        arguments = ["run", "--hamiltonian", text, "--order", "2", "-o", str(path), *options]
        done = CliRunner().invoke(main, arguments, catch_exceptions=False)
    return " ".join(done.output.split()), kato_form.load(path) if path.exists() else None


@pytest.mark.parametrize(
    ("text", "coupling"),
    [
        ("ad*a + 2*sz + g*sx*(a + ad)", RABI),
        ("b†*b + 2*sz + g*sx*(b + b†)", RABI),
        ("b1†*b1 + 2*sz1 + g*sx1*(b1 + Dagger(b1))", RABI),
        ("bd*b + 2*sigma_z + g*sigma_x*(b + bd)", RABI),
        ("b_dagger*b + 2*σz + g*σx*(b + b_dagger)", RABI),
        ("N(b) + 4*N(s) - 2 + g*(sp + sm)*(b + b†)", RABI),
        ("a†a + 2 sz + g sx (a + a†)", RABI),
        ("a†a + 2 σz + g (a†σ₋ + a σ₊)", JC),
        ("ad*a + 4*sp*sm - 2 + g*(ad*sm + a*sp)", JC),
        ("a†*a + 4*sm†*sm - 2 + g*(a† + a)*(sm + sm†)", RABI),
        ("ad*a + 2*sz + g*(ad*sm + h.c.)", JC),
        ("ad*a + 2*sz + g*ad*sm + h.c.", JC),
        (r"a^\dagger a + 2\sigma_z + g(a^\dagger\sigma^- + \text{c.c.})", JC),
        ("ad*a + 2*sz + g*(ad*(sx - I*sy)/2 + h.c.)", JC),
        ("ad*a + 2*sz + g*(sz + ad*sm + h.c.)", JC + CAVITY("sz")),
        ("ad*a + 2*sz + g*(I*ad*sm + h.c.)", 1j * (CAVITY("a† sm") - CAVITY("a sp"))),
        ("ad*a + 2*sz + I*g*(ad*sm - h.c.)", 1j * (CAVITY("a† sm") - CAVITY("a sp"))),
        ("ad*a + 2*sz + g*(I*sx*sy + sy)", CAVITY("sy") - CAVITY("sz")),
        (
            r"\hat{a}^\dagger\hat{a} + \frac{4}{2}\hat{\sigma}_z + g\left(\hat{a}^\dagger"
            r"\hat{\sigma}_- + \mathrm{h.c.}\right)",
            JC,
        ),
        (r"a^{\dagger}a + 2\sigma^z + g(a^\dagger\sigma^- + a\sigma^+)", JC),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_spellings(text, coupling):
    check(run(text), [H0, coupling])


@pytest.mark.parametrize(
    ("rest", "coupling"),
    [(r"(a^\dagger + a)(\sigma_- + \sigma_+)", RABI), (r"(a^\dagger\sigma_- + a\sigma_+)", JC)],
    ids=["full", "rotating wave"],
)
def test_latex_as_in_the_qutip_tutorial(rest, coupling):
    text = r"\hbar \omega_c a^\dagger a + \frac{1}{2}\hbar\omega_a\sigma_z + \hbar g" + rest
    check(run(text, parameters={"hbar": 1, "omega_c": 1, "omega_a": 4}), [H0, coupling])


def test_every_way_to_declare(tmp_path):
    modes = [Mode("c2", "fermion", 2), Mode("c1", "fermion", 2), Mode("J", "spin", 4)]
    space = Space([*modes, Mode("phi:n", "oscillator", 3)])
    text = "N(c1) + 3*N(c2) + 7*Jz + 5*(n^2 + phi^2)/2 + g*(c1†*c2*Jp + h.c.) + chi*phi*Jy"
    v = space("c1† c2 Jp")
    h0 = space("N(c1)") + 3 * space("N(c2)") + 7 * space("Jz")
    h0 += 2.5 * (space("n n") + space("phi phi"))
    matrices = [h0, (v + v.conj().T) / 2, 3 * space("phi Jy")]
    declared = {"c2,c1": "fermion", "J": "spin 3/2", "phi:n": "oscillator"}
    values = {"g": 0.5, "chi": 3}
    result = block_diagonalize(text, 4, modes=declared, small="g,chi=2", parameters=values)
    check(result, matrices, space)
    file = tmp_path / "system.toml"
    table = "".join(f'"{names}" = "{kind}"\n' for names, kind in declared.items())
    file.write_text(
        f'hamiltonian = "{text}"\nsmall = "g,chi=2"\n'
        f"[modes]\n{table}[parameters]\ng = 0.5\nchi = 3",
        encoding="utf-8",
    )
    check(block_diagonalize(file, 4), matrices, space)
    options = [f"--mode={names}={kind}" for names, kind in declared.items()]
    options += ["--small", "g,chi=2", "--set", "g=0.5", "--set", "chi=3", "--order", 4]
    cli("run", "--hamiltonian", text, *options, "-o", tmp_path / "out.json")
    check(kato_form.load(tmp_path / "out.json"), matrices, space)


@pytest.mark.parametrize(
    ("mode", "coupling"),
    [
        (Mode("b", "boson", 4), "b"),
        (Mode("s", "qubit", 2), "sm"),
        (Mode("s1", "qubit", 2), "sm1"),
        (Mode("J", "spin", 4), "Jm"),
        (Mode("atom", "atom", 3), "atom[0,2]"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_any_mode_has_a_number_operator(mode, coupling):
    space, number = Space([mode]), f"N({mode.name})"
    result = run(f"{number} + g*({coupling} + h.c.)", modes={mode.name: mode.declaration})
    check(result, [space(number), space(coupling) + space(coupling).T], space)


def test_the_number_operator_of_a_scaled_oscillator():
    space = Space([Mode("phi:n", "oscillator", 4)])
    number = np.diag(np.arange(4))
    options = {"modes": {"phi:n": "oscillator"}, "parameters": {"hbar": 1}}
    with pytest.raises(InputError, match="write N as"):
        run("4*n^2 + phi^2 + g*N(phi)^2", **options)
    result = run("4*n^2 + phi^2 + g*((4*n^2 + phi^2)/(2*hbar*sqrt(4)) - 1/2)^2", **options)
    check(result, [4 * number + 2 * np.eye(4), number @ number], space)


def test_alpha_is_ordinary_beside_small():
    result = block_diagonalize("ad*a + alpha*sz + g*sx*(a + ad)", 2, small="g")
    assert set(result.hamiltonian[2].parameters) == {"alpha", "g"}
    check(result.subs({"alpha": 2, "g": "1/3"}), [H0, RABI / 3])


def test_subs_takes_sympy_numbers_as_parameters_does():
    text, values = "ad*a + 2*sz + g*sx*(a + ad)", {"g": sympy.Rational(1, 3)}
    check(run(text, parameters=values), [H0, RABI / 3])
    check(block_diagonalize(text, 2, small="g").subs(values), [H0, RABI / 3])


def test_a_name_may_stand_for_a_number_operator():
    result = run("n + 2*sz + g*(n*(n - 1) + sx*(a + ad))", parameters={"n": "N(a)"})
    check(result, [H0, RABI + CAVITY("a† a† a a")])


def test_the_note_of_h_c_names_what_it_left_single():
    notes = run("ad*a + 2*sz + g*(sx + ad*sm + h.c.)").system.notes
    (note,) = [note for note in notes if "h.c." in note]
    assert "sx" in note and "sm" not in note


def test_nested_sums_and_a_ring_of_fermions():
    space = Space([Mode(f"c{j}", "fermion", 2) for j in (1, 2, 3)])
    text = (
        "sum(j, 1, 3, j^2*c[j]†*c[j]) + g*sum(j, 1, 3, c[j]†*c[j%3 + 1] + h.c.)"
        " + g*sum(j, 1, 2, sum(k, j + 1, 3, k*N(c[j])*N(c[k])))"
    )
    hop = space("c1† c2") + space("c2† c3") + space("c3† c1")
    pairs = 2 * space("N(c1) N(c2)") + 3 * space("N(c1) N(c3)") + 3 * space("N(c2) N(c3)")
    h0 = sum(j**2 * space(f"N(c{j})") for j in (1, 2, 3))
    check(run(text, 3, modes={"c1..c3": "fermion"}), [h0, hop + hop.T + pairs], space)


@pytest.mark.parametrize("resonance", ["a=s", "s=a", (1, -1)], ids=str)
def test_a_named_resonance(resonance):
    result = run("ad*a + 1.01*sz/2 + g*sx*(a + ad)", 3, resonances=[resonance])
    total = CAVITY.quanta.sum(axis=1)
    check(result, [CAVITY("N(a)") + 0.505 * CAVITY("sz"), RABI], kept=total[:, None] == total)


def test_a_resonance_of_numbered_frequencies():
    space = Space([Mode(f"a{j}", "boson", 4) for j in (1, 2, 3)])
    text = "1.13*ad1*a1 + 2.71*ad2*a2 + 3.85*ad3*a3 + g*(ad3*a1*a2 + a1 + h.c.)"
    h0 = 1.13 * space("N(a1)") + 2.71 * space("N(a2)") + 3.85 * space("N(a3)")
    v, nominal = space("a3† a1 a2") + space("a1"), space.quanta @ [113, 271, 384]
    result = run(text, resonances=["w3=w1+w2"])
    check(result, [h0, v + v.T], space, kept=nominal[:, None] == nominal)


@pytest.mark.parametrize(
    ("text", "declared", "advice"),
    [
        ("c†*c + alpha*c†*c", [], "--mode c=fermion"),
        ("c1†*c1 + 3*c2†*c2 + alpha*(c1†*c2 + h.c.)", [], "--mode c1,c2=boson"),
        ("4*EC*n^2 + EJ*phi^2/2 - alpha*phi^4", [], "--mode phi:n=oscillator"),
        ("ad*a + P^2 + X^2 + alpha*X*(a + ad)", [], "--mode X:P=oscillator"),
        ("ad*a + P^2 + Q^2 + alpha*Q*(a + ad)", [], "--mode Q:P=oscillator"),
        ("ad*a + P^2 + X^2 + alpha*X*(a + ad)", [], "--parameter X,P"),
        ("ad*a + 3*b1d*b1 + alpha*(b1 + b1d)*(a + ad)", [], "--mode b1=boson"),
        ("ad*a + alpha*n*(n - 1)", [], '--set "n=N(a)"'),
        ("ad*a + alpha*n*(n - 1)", [], "--parameter n"),
        ("ad*a + alpha*sx*(a + ad)", [], '--mode "s=qubit"'),
        ("ad*a + 3*Sz + alpha*Sx*(a + ad)", [], '--mode "S=spin 1/2"'),
        ("ad*a + 3*tau_z + alpha*tau_x*(a + ad)", [], '--mode "tau=qubit"'),
        ("ad*a + alpha*n_a^2", [], '--set "n_a=N(a)"'),
        (
            "N(c1) + 3*N(c2) + alpha*n1*n_2",
            ["--mode=c1,c2=fermion"],
            '--set "n1=N(c1)" --set "n_2=N(c2)"',
        ),
        (
            r"c_{1\uparrow}^\dagger c_{1\uparrow} + \alpha n_{1\uparrow}",
            ["--mode=c_up1=fermion"],
            '--set "n_up1=N(c_up1)"',
        ),
        ("sz + 9*Iz + alpha*sx*Ix", [], '--mode "I=spin 1/2"'),
        ("ad*a + 3*Lz + alpha*Lx*(a + ad)", [], '--mode "L=spin 1/2"'),
        ("ad*a + 3*T_z + alpha*T_x*(a + ad)", [], '--mode "T=spin 1/2"'),
        (
            r"a^\dagger a + 3\hat\sigma_{ee} + \alpha(a\sigma_{eg} + a^\dagger\sigma_{ge})",
            [],
            '--set "sigma_ee=sigma_p*sigma_m" --set "sigma_eg=sigma_p" --set "sigma_ge=sigma_m"',
        ),
        ("ad*a + alpha*Ô*(a + ad)", [], "--parameter O"),
        ("N(c1) + alpha*(c1†*c3 + h.c.)", ["--mode=c1=fermion"], "--mode c3=fermion"),
        ("ad*a + 1.01*sz/2 + alpha*sx*(a + ad)", [], '--resonance "a=s"'),
        ("ad*a + 2.01*sz/2 + alpha*(a^2*sp + h.c.)", [], '--resonance "2*a=s"'),
        (
            "ad*a + 1.01*at[1,1] + 5*at[2,2] + alpha*(ad*at[0,1] + h.c.)",
            ["--mode=at=3 levels"],
            '--resonance "a=at[1,0]"',
        ),
        (
            "at[1,1] + 1.01*at[2,2] + alpha*(at[1,2] + h.c.)",
            ["--mode=at=3 levels"],
            '--resonance "at[1,0]=at[2,0]"',
        ),
    ],
)
def test_the_suggested_option_settles_it(tmp_path, text, declared, advice):
    said, _ = command(tmp_path, text, *declared)
    assert advice in said
    said, result = command(tmp_path, text, *declared, *shlex.split(advice))
    assert result is not None and not result.warnings, said


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("w*ad*a + W*Jz + g*Jx*(a + ad)", {}),
        ("w*ad*a + W*Jz + g*(Jp*a + Jp*ad + Jm*a + Jm*ad)", {}),
        ("c1†*c1 + 2*c2†*c2 + g*n1*n2", {"c1,c2": "fermion"}),
    ],
)
def test_likely_operators_do_not_run_as_numbers_in_silence(text, modes):
    with pytest.warns(KatoFormWarning, match="--parameter"):
        run(text, modes=modes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"a^\dagger a + g\sigma_{12}(a + a^\dagger)", "sigma[1,2]"),
        (r"a^\dagger a + \sigma_3 + g\sigma_1(a + a^\dagger)", r"write \sigma_x"),
        (r"a^\dagger a + 3\sigma_z + g\hat{x}\sigma_x", "(a + a†)/√2"),
        ("ad*a + 2*sz + g*(sx*(a + a†)/2 + h.c.)", "h.c. adds nothing"),
    ],
)
def test_a_warning_gives_the_spelling(text, words):
    with pytest.warns(KatoFormWarning, match=re.escape(words)):
        run(text)


def test_fields_and_a_sum_with_one_hermitian_term_raise_no_warning():
    run("hz*sz + g*hx*sx")
    run("N(b1) + 3*N(b2) + g*sum(j, 1, 2, b1†*b[j] + h.c.)")


def test_a_spin_may_be_called_i():
    space = Space([Mode("J", "spin", 3)])
    result = run("N(I) + g*(I*Ip + h.c.)", modes={"I": "spin 1"})
    check(result, [space("N(J)"), -2 * space("Jy")], space)


def test_a_name_with_a_value_or_declared_a_parameter_is_no_operator():
    space = Space([Mode("a", "boson", 4)])
    text, values = "ad*a + sz + g*sx*(a + ad)", {"sx": 3, "sz": 0}
    matrices = [space("N(a)"), 3 * (space("a") + space("a†"))]
    check(run(text, parameters=values), matrices, space)
    check(run(text, symbols=["sx", "sz"]).subs(values), matrices, space)


def test_matrices_of_operators():
    a = BosonOp("a")
    number, x = Dagger(a) * a, a + Dagger(a)
    texts = [["ad*a - 2", 0], [0, "ad*a + 2"]], [[0, "ad"], ["a", 0]]
    check(block_diagonalize(texts, 3), [H0, JC])
    matrices = sympy.diag(number - 2, number + 2), sympy.Matrix([[0, x], [x, 0]])
    check(block_diagonalize(matrices, 3), [H0, RABI])
    g = sympy.Symbol("g", real=True)
    check(run(sympy.Matrix([[number - 2, g * Dagger(a)], [g * a, number + 2]])), [H0, JC])


def test_a_file_whose_matrix_holds_operators(tmp_path):
    file = tmp_path / "system.toml"
    file.write_text(
        '[matrix]\nenergies = ["ad*a - 2", "ad*a + 2"]\n'
        'perturbation = [[0, "a + ad"], ["a + ad", 0]]\n'
    )
    check(block_diagonalize(file, 3), [H0, RABI])


def test_sympy_pauli_operators():
    a, g = BosonOp("a"), sympy.Symbol("g", real=True)
    h0 = Dagger(a) * a + 2 * pauli.SigmaZ()
    check(run(h0 + g * (pauli.SigmaPlus() * a + pauli.SigmaMinus() * Dagger(a))), [H0, JC])
    space = Space([Mode("s1", "qubit", 2), Mode("s2", "qubit", 2)])
    pair = pauli.SigmaZ(1) + 3 * pauli.SigmaZ(2)
    pair += g * (pauli.SigmaX(1) * pauli.SigmaY(2) + pauli.SigmaZ(1) * pauli.SigmaX(2))
    matrices = [space("sz1") + 3 * space("sz2"), space("sx1 sy2") + space("sz1 sx2")]
    check(run(pair, 3), matrices, space)


def test_sympy_fermions():
    c, d, e = map(FermionOp, "cde")
    space = Space([Mode(name, "fermion", 2) for name in "cde"])
    v = e * c + Dagger(d) * c + Dagger(e) * d
    h = Dagger(c) * c + 3 * Dagger(d) * d + 7 * Dagger(e) * e + sympy.Symbol("g") * (v + Dagger(v))
    v = space("e c") + space("d† c") + space("e† d")
    result = run(h, 3, observables={"odd": d})
    expected = Perturbation([space("N(c)") + 3 * space("N(d)") + 7 * space("N(e)"), v + v.T], 3)
    assert_same(result.hamiltonian, expected.hamiltonian, space)
    assert_same(result.observables["odd"], expected.observable([space("d")]), space)


@pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
def test_qutip_objects_as_in_its_tutorial():
    qutip = pytest.importorskip("qutip")
    wc, wa, g = 1.0 * 2 * np.pi, 1.7 * 2 * np.pi, 0.05 * 2 * np.pi
    a = qutip.tensor(qutip.destroy(4), qutip.qeye(2))
    sm = qutip.tensor(qutip.qeye(4), qutip.destroy(2))
    h0 = wc * a.dag() * a + wa * sm.dag() * sm
    h1 = g * (a.dag() + a) * (sm + sm.dag())
    result = block_diagonalize((h0, h1), 3, observables={"a": a})
    expected = Perturbation([h0.full(), h1.full()], 3)
    found = [operator.to_matrix() for operator in result.hamiltonian]
    np.testing.assert_allclose(found, expected.hamiltonian, atol=1e-10)
    found = [operator.to_matrix() for operator in result.observables["a"]]
    np.testing.assert_allclose(found, expected.observable([a.full()]), atol=1e-10)


GOOD = "ad*a + 2*sz + g*sx*(a + ad)"


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (GOOD, {"modes": {"s": "qbit"}}, "unknown kind"),
        (GOOD, {"modes": {"s": "spin 1/3"}}, "spin"),
        (GOOD, {"modes": {"s": "1 levels"}}, "levels"),
        (GOOD, {"modes": {"s3..s1": "qubit"}}, "upward"),
        (GOOD, {"modes": {"s": "oscillator"}}, "phi:n=oscillator"),
        (GOOD, {"modes": {"s,s": "qubit"}}, "twice"),
        (GOOD, {"modes": {"J": "spin 1"}}, "none of its operators"),
        (GOOD, {"small": "g,g=2"}, "two orders"),
        (GOOD, {"modes": {"sigma": "3 levels"}}, "sigma[1,2]"),
        (r"S_1^z + S_2^z + g S_1\cdot S_2", {"modes": {"S1,S2": "spin 1/2"}}, "Sx1*Sx2 + "),
        (r"g \vec S_1\cdot\vec S_2", {}, "S_1^x S_2^x + "),
        ("Iz + g*I^2", {"modes": {"I": "spin 1"}}, "imaginary unit"),
        (r"\sigma^\dagger\sigma + g(\sigma^\dagger + \sigma)", {}, r"\sigma^-"),
        (r"\sigma_z + g(\sigma^\dagger + \sigma)", {}, r"\sigma^-"),
        (r"\sigma_z^1 + g\sigma_x^1", {}, r"\sigma_1^z"),
        ("a.dag()*a + g*a", {}, "Dagger(a)"),
        ("ad*a + sqrt(g)*(a + ad)", {}, "fractional power of g"),
        (GOOD, {"small": "h"}, "lacks"),
        (GOOD, {"small": "g=1/2"}, "whole number"),
        (GOOD, {"resonances": ["a=t"]}, "t is no mode"),
        (GOOD, {"resonances": ["a=s+1"]}, "sums of modes"),
        (GOOD, {"classical": True}, "classical"),
        (GOOD, {"algorithm": "hypervirial"}, "hypervirial"),
        ("ad*a + sx + g*sz*(a + ad)", {}, "diagonal"),
        ("ad*a + 2*sz + g*ad*sm", {}, "not Hermitian"),
        ("ad*a + 2*sz + sx/g", {}, "negative power of g"),
        ("N(c) + g*(c + c†)", {"modes": {"c": "fermion"}}, "odd number"),
        ("at[1,1] + g*(at[0,3] + h.c.)", {"modes": {"at": "3 levels"}}, "0 to 2"),
        ("p^2/2m + q^2 + g*q^4", {}, "two readings"),
        ("p^2/2 + g*V(q)", {}, "two readings"),
    ],
)
def test_bad_input(text, options, words):
    with pytest.raises(InputError, match=re.escape(words)):
        block_diagonalize(text, 2, **{"small": "g"} | options)


def test_a_bad_declaration_on_the_command_line():
    message = cli_error("run", "--hamiltonian", GOOD, "--order", 2, "--mode", "s")
    assert "NAMES=KIND" in message
