"""Complex parameters, from the user's text to numbers that NumPy finds by diagonalizing."""

import json
import pickle
import random
import subprocess

import numpy as np
import pytest
import sympy
from support import cli, cli_error
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

import kato_form
from kato_form import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.loading import build_operator, build_system
from kato_form.jobs.job import Job
from kato_form.operators import I, Scalar
from kato_form.programs.request import Request

DRIVEN = "w*ad*a + alpha*(conj(g)*a + g*ad)"
WAYS = [
    *({"algorithm": name} for name in ("explicit", "triangle", "projector", "flow")),
    *({"method": name} for name in ("van-vleck", "magnus")),
]
NUMBERS = {"g": 0.5 + 0.75j, "h": -0.25 + 0.5j, "w": 1.375}
# In Python's spelling, so that NumPy can evaluate the same text. Several denominators turn into
# minus a denominator when conjugated.
COUPLINGS = ["g", "g*h", "g + I*conj(h)", "1/g", "1/(g - conj(g))", "h/(g - conj(h))", "g/(w + h)"]


def numeric(text, alpha, modes, levels=14):
    """The Hamiltonian on a truncated Fock space. `*` of np.matrix is the operator product."""
    lower, one = np.diag(np.sqrt(range(1, levels)), 1), np.eye(levels)
    names = {"I": 1j, "alpha": alpha, **NUMBERS}
    names |= {"conj": np.conj, "sqrt": np.sqrt, "exp": np.exp, "Dagger": lambda m: m.H}
    ladders = [lower] if modes == 1 else [np.kron(lower, one), np.kron(one, lower)]
    for k, a in enumerate(ladders, 1):
        names |= {f"a{k}": np.asmatrix(a), f"ad{k}": np.asmatrix(a.T)}
    return np.asarray(eval(text, names))


def assert_spectrum(result, exact, levels=None):
    """The lowest levels are right, up to a remainder of the next order."""
    assert kato_form.verify(result).passed
    series = result.subs({k: NUMBERS[k] for k in result.system.hamiltonian.parameters}).hamiltonian
    matrices = [h.to_matrix(levels) if levels else h.to_matrix() for h in series]
    errors = []
    for alpha in (0.01, 0.005):
        ours = np.linalg.eigvalsh(sum(alpha**n * m for n, m in enumerate(matrices)))
        errors.append(abs(ours[:3] - np.linalg.eigvalsh(exact(alpha))[:3]).max())
    assert errors[1] < 1e-12 + errors[0] / (1.5 * 2**result.order)


@pytest.mark.filterwarnings(
    "ignore::PendingDeprecationWarning", "ignore::kato_form.KatoFormWarning"
)
class TestAgainstDiagonalization:
    @pytest.mark.parametrize("way", WAYS, ids=str)
    @pytest.mark.parametrize("seed", range(4))
    def test_random_oscillators(self, way, seed):
        draw = random.Random(f"{seed}{way}")
        free = [
            "w*ad1*a1",
            "ad1*a1 + ad2*a2",
            "ad1*a1 + sqrt(2)*ad2*a2",
            "(w + I*(conj(g) - g))*ad1*a1 + g*conj(g)*ad2*a2",
        ][seed]
        modes = 1 + (seed > 0)
        words = ["ad1", "ad1**2", "ad1**2*a1"] + ["ad1*a2", "ad1*ad2", "ad2**2*a1"] * (modes - 1)
        pairs = zip(draw.sample(COUPLINGS, 2), draw.sample(words, 2), strict=True)
        half = " + ".join(f"({c})*{word}" for c, word in pairs)
        text = f"{free} + alpha*({half} + Dagger({half}) + (conj(g*h)*a1 + g*h*ad1)/4)"
        order = 2 if seed == 3 else 3  # Two symbolic frequencies are slow.
        result = kato_form.block_diagonalize(
            text, order, generator=True, observables={"o": "g*a1 + ad1**2"}, **way
        )
        assert_spectrum(result, lambda alpha: numeric(text, alpha, modes), 6)

    @pytest.mark.parametrize("way", WAYS, ids=str)
    def test_random_matrices(self, way):
        draw = random.Random(str(way))
        x, y, z = draw.sample(COUPLINGS, 3)
        rows = [["0", x, y], [f"conj({x})", "g + conj(g)", z], [f"conj({y})", f"conj({z})", "1"]]
        energies = ["0", draw.choice(["0", "1"]), draw.choice(["3", "2 + g*conj(g)"])]
        result = kato_form.block_diagonalize((energies, rows), 3, **way)

        def exact(alpha):
            entries = np.array([[numeric(entry, 0, 1) for entry in row] for row in rows])
            return np.diag([numeric(e, 0, 1) for e in energies]) + alpha * entries

        assert_spectrum(result, exact)

    @pytest.mark.parametrize("algorithm", ["hypervirial", "projector"])
    @pytest.mark.parametrize(
        "strength",
        ["I*(g - conj(g))", "g*conj(g)", "sqrt(I*(conj(g) - g))", "exp(g) + exp(conj(g))"],
    )
    def test_real_functions_of_complex_parameters(self, strength, algorithm):
        text = f"ad1*a1 + alpha*({strength})*(a1 + ad1)**3/10"
        result = kato_form.block_diagonalize(text, 4, algorithm=algorithm)
        assert_spectrum(result, lambda alpha: numeric(text, alpha, 1, 30), 6)


def test_a_complex_sympy_symbol_keeps_its_conjugate():
    a, (w, alpha), eta = BosonOp("a"), sympy.symbols("w alpha"), sympy.Symbol("eta", complex=True)
    hamiltonian = w * Dagger(a) * a + alpha * (sympy.conjugate(eta) * a + eta * Dagger(a))
    result = kato_form.block_diagonalize(hamiltonian, 2)
    assert result.hamiltonian[2].to_sympy() == -eta * sympy.conjugate(eta) / w
    plain = build_system(hamiltonian.subs(eta, sympy.Symbol("eta")), 2)
    assert not plain.hamiltonian.complex_parameters
    assert any("Read as real, though conjugated: eta." in note for note in plain.notes)


def test_the_classical_limit():
    result = kato_form.block_diagonalize(DRIVEN, 2, classical=True, generator=True)
    assert kato_form.verify(result).passed
    assert result.subs({"g": "1+2*I", "w": 2}).hamiltonian[2] * 2 == -5


def test_values_at_run_time_and_afterwards(tmp_path):
    # A displaced oscillator: every level falls by |g|²/w = 5/2.
    symbolic, fixed = tmp_path / "symbolic.json", tmp_path / "fixed.json"
    values = ["--set", "g=1+2*I", "--set", "w=2"]
    cli("run", "--hamiltonian", DRIVEN, "--order", 2, "-o", symbolic)
    cli("run", "--hamiltonian", DRIVEN, "--order", 2, "-o", fixed, *values)
    saved = json.loads(symbolic.read_text())
    assert (saved["format"], saved["complex"]) == ("kato-form/2", ["g"])
    assert json.loads(fixed.read_text())["format"] == "kato-form/1"
    shown = json.loads(cli("show", symbolic, "--format", "json", *values).stdout)
    assert shown["format"] == "kato-form/1"
    assert shown["hamiltonian"] == json.loads(fixed.read_text())["hamiltonian"]
    assert shown["hamiltonian"][-1]["coefficient"] == "-5/2"
    assert "-0.025" in cli("levels", symbolic, "--alpha", "0.1", *values).stdout
    assert "-5/2" in cli("series", symbolic, "--level", 0, *values).stdout
    assert "w must be a real number" in cli_error("show", symbolic, "--set", "w=I")
    cli("verify", symbolic)
    assert build_operator(kato_form.load(fixed).system, "conj(g)")[0] == 1 - 2 * I


def test_verify_sees_a_lost_conjugate(tmp_path):
    path = tmp_path / "result.json"
    kato_form.block_diagonalize(DRIVEN, 2).save(path)
    path.write_text(path.read_text().replace("-g*conjugate(g)/w", "-g**2/w"))
    assert not kato_form.verify(kato_form.load(path)).passed


def test_exports(tmp_path):
    result = kato_form.block_diagonalize(DRIVEN, 2)
    assert "g*conjugate(g)/w" in result.export("text")
    assert r"\frac{g \overline{g}}{w}" in result.export("latex")
    assert "- g*Conjugate[g]/w" in result.export("mathematica")
    names = {}
    exec(result.export("sympy"), names)
    assert names["H"][2].subs({names["g"]: 1 + 2 * sympy.I, names["w"]: 1}).expand() == -5
    result.save(tmp_path / "h.frm")
    done = subprocess.run(
        ["form", "h.frm"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "- conjugate(g)*alpha^2*g*w^-1" in done.stdout


def test_files_and_reuse(tmp_path):
    result = kato_form.block_diagonalize(DRIVEN, 2, workdir=tmp_path, observables={"o": "g*a"})
    assert kato_form.load(tmp_path) == result == pickle.loads(pickle.dumps(result))
    assert result.system.observables["o"].complex_parameters == {"g"}
    assert json.loads((tmp_path / "job.json").read_text())["format"] == "kato-form-work/2"
    job = Job(result.system, Request(2))
    assert "system" not in job.to_json()
    assert Job.from_json(job.to_json()) == job
    with pytest.raises(InputError, match="differs in its Hamiltonian"):
        kato_form.block_diagonalize("w*ad*a + alpha*g*(a + ad)", 2, workdir=tmp_path)
    again = kato_form.block_diagonalize(result.system, 2, parameters={"g": 1 + 2j, "w": 1})
    assert again.hamiltonian[2] == -5


def test_scalars():
    g, h = Scalar.complex_parameter("g"), Scalar.complex_parameter("h")
    value = (g + I * h.conjugate()) / (g.conjugate() - 2 * h) + Scalar(2) ** -1
    point = {"g": 1 + 2 * I, "h": 3 - I}
    expected = (1 + 2j + 1j * (3 + 1j)) / (1 - 2j - 2 * (3 - 1j)) + 0.5
    parts = (value, value.conjugate(), value.real, value.imag)
    assert [complex(x.subs(point)) for x in parts] == pytest.approx(
        [expected, expected.conjugate(), expected.real, expected.imag]
    )
    assert parse_coefficient(str(value), "gh") == value
    system = build_system(([0, 1], [[0, value], [value.conjugate(), 0]]), 1)
    assert system.hamiltonian[1].terms[0, 1] == value


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("ad*a + alpha*(a + conj(a))", {}, "write Dagger"),
        (DRIVEN, {"observables": {"o": "conj(q)"}}, "write Dagger"),
        (DRIVEN, {"observables": {"o": "conj(H0)"}}, "write Dagger"),
        (DRIVEN, {"observables": {"o": "conj(w)*a"}}, "w was already read as real"),
        (DRIVEN, {"observables": {"o": "k*a", "u": "conj(k)"}}, "k was already read as real"),
        (DRIVEN, {"observables": {"o": sympy.Symbol("g", real=True)}}, "declared real here"),
        (DRIVEN, {"parameters": {"g": "conj(w)"}}, "w was already read as real"),
        (DRIVEN, {"parameters": {"w": "g"}}, "parameters are real"),
        ("g*ad*a + alpha*(conj(g)*a + g*ad)", {}, r"not Hermitian \(complex: g\)"),
        ("ad*a + alpha*(sqrt(g)*a + conj(sqrt(g))*ad)", {}, "root of the complex value g"),
        ("ad*a + alpha*sqrt((g*conj(g))^2)*q", {}, "cannot take a root"),
        ("ad*a + alpha*(cos(g)*a + cos(conj(g))*ad)", {}, "needs a real argument"),
        (([0, "g"], [[0, "g"], ["conj(g)", 0]]), {}, "not real"),
        (([0, 1], [["g", "g"], ["conj(g)", 0]]), {}, "not Hermitian"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        build_system(source, 2, **options)
