"""Random mixtures of modes against the same Hamiltonians as matrices.

KATO_FORM_RANDOM_MIXTURES sets how many to try, and KATO_FORM_RANDOM_SEED the first seed.
"""

import os
import random
from fractions import Fraction

import numpy as np
import pytest
from modes.matrices import Mode, Perturbation, Space, assert_same

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

FIRST = int(os.environ.get("KATO_FORM_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("KATO_FORM_RANDOM_MIXTURES", "6")))
KINDS = ["fermion", "qubit", "spin", "atom", "boson", "oscillator"]
# No small whole combination of these vanishes.
APART = [Fraction(n, 10007) for n in (10007, 14159, 23473, 37199, 52571, 81043, 120011, 67003)]
LEVELS = 2


class Mixture:
    """A Hamiltonian as text and as matrices. Seeds take turns at three sorts of H0."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.sort = ("degenerate", "apart", "near")[seed % 3]
        self.space = space = self.draw_space(KINDS[(seed + seed // 6) % 6])
        self.values, self.resonances = {}, []
        text, h0 = self.draw_h0()
        self.matrices = [h0]
        for order, count in enumerate([rng.randint(2, 3), rng.randint(0, 1), rng.randint(0, 1)], 1):
            written, matrix = self.operator(count, shift=min(order, 2), cover=order == 1)
            text += f" + alpha^{order}*({written})"
            self.matrices.append(matrix)
        self.text = text
        self.probe = [self.operator(1, hermitian=False) for _ in range(2)]
        self.uniqueness = self.operator(1)
        self.modes = {mode.name: mode.declaration for mode in space.modes}

    def draw_space(self, first):
        rng = self.random
        while True:
            self.order = rng.choice([3, 4, 4])
            kinds = [first, *rng.choices(KINDS, k=rng.randint(1, 2))]
            if "fermion" in kinds:
                kinds += ["fermion"] * rng.randint(1, 3)
            rng.shuffle(kinds)
            modes = []
            for kind, k in zip(kinds, rng.sample(range(1, 10), len(kinds)), strict=True):
                # A path of order + 1 steps between low states stays below this cut.
                cut = LEVELS + (self.order + 1) // 2
                name, size = {
                    "fermion": (f"c{k}", 2),
                    "qubit": (f"s{k}", 2),
                    "spin": (f"J{k}", rng.randint(2, 6)),
                    "atom": (f"atom{k}", rng.randint(2, 4)),
                    "boson": (f"b{k}", cut),
                    "oscillator": (f"phi{k}:n{k}", cut),
                }[kind]
                modes.append(Mode(name, kind, size, Fraction(rng.choice(["1", "2", "1/3"]))))
            size = np.prod([mode.size for mode in modes])
            if size <= 64 and not all(mode.infinite for mode in modes):
                # Spins and atoms are dear: each of their transitions may have its own denominator.
                cost = size * np.prod([m.size for m in modes if m.kind in ("spin", "atom")])
                if cost > 100:
                    continue
                self.order = min(self.order, 4 if cost <= 32 else 3)
                self.symbolic = cost <= 24
                return Space(modes)

    def draw_h0(self):
        rng, modes = self.random, self.space.modes
        if self.sort == "degenerate":
            pool = [Fraction(rng.choice([1, 1, 2, 2, 3, -1, -2, 0])) for _ in modes]
        else:
            pool = [w * rng.choice([1, 1, 1, -1, -1, 0]) for w in rng.sample(APART, len(modes))]
        pool[0] = pool[0] or Fraction(7, 3)
        nominal = [
            abs(w or Fraction(11, 7)) if m.kind == "oscillator" else w
            for w, m in zip(pool, modes, strict=True)
        ]
        true, pair = list(nominal), []
        ladders = [k for k, m in enumerate(modes) if m.kind != "atom"]
        if self.sort == "near" and len(ladders) > 1:
            i, j = pair = rng.sample(ladders, 2)
            ratio = rng.choice([1, 1, 2])
            nominal[j] = true[j] = Fraction(17389, 10007)
            nominal[i] = ratio * nominal[j]
            true[i] = nominal[i] + Fraction(1, 97)
            if "oscillator" in (modes[i].kind, modes[j].kind):
                self.resonances = [[(k == i) - ratio * (k == j) for k in range(len(modes))]]
            else:
                self.resonances = [f"{modes[i].name}={ratio}*{modes[j].name}"]
        terms = []
        for k, (mode, w) in enumerate(zip(modes, true, strict=True)):
            name, letters = mode.name, list(mode.letters())
            if mode.kind == "oscillator":
                q, p = letters
                terms += [(w * mode.scale / 2, [p, p]), (w / mode.scale / 2, [q, q])]
            elif mode.kind == "atom":
                for n in range(mode.size):
                    terms.append((w * rng.randint(-1, 3), [f"{name}[{n},{n}]"]))
            elif mode.kind in ("boson", "fermion"):
                terms.append((w, rng.choice([[f"{name}†", name], [f"N({name})"]])))
            else:
                z = letters[3]
                terms.append((w / 2 if mode.kind == "qubit" else w, [z]))
                if mode.kind == "spin" and k not in pair and rng.random() < 0.5:
                    terms.append((w * rng.choice([1, Fraction(1, 2), Fraction(-1, 3)]), [z, z]))
        h0 = sum(float(c) * self.space.word(word) for c, word in terms)
        detuning = np.array([float(t - n) for t, n in zip(true, nominal, strict=True)])
        energies = np.diag(h0).real - self.space.quanta @ detuning
        self.kept = abs(energies[:, None] - energies) < 1e-9
        text = " + ".join(f"({c})*{'*'.join(word)}" for c, word in terms)
        if self.symbolic and rng.random() < 0.3:
            self.values["w"] = 1
            text = f"w*({text})"
        return text, h0

    def word(self, shift, even, through=None):
        """A product in any order. It changes each boson by at most `shift` quanta."""
        rng, space = self.random, self.space
        while True:
            places = rng.choices(range(len(space.modes)), k=rng.choice([1, 2, 2, 3, 3, 4]))
            word = [rng.choice(list(space.modes[k].letters())) for k in places]
            moved = [k for k, name in zip(places, word, strict=True) if name[:2] != "N("]
            odd = sum(space.modes[k].kind == "fermion" for k in moved) % 2
            if (
                not (even and odd)
                and all(moved.count(k) <= shift for k in moved if space.modes[k].infinite)
                and (through is None or through in moved)
                and abs(space.word(word)).max() > 1e-9
            ):
                return word

    def operator(self, count, shift=1, hermitian=True, cover=False):
        rng, space = self.random, self.space
        texts, total = [], np.zeros((space.size, space.size), dtype=complex)
        for k in range(count):
            word = self.word(shift, hermitian, k % len(space.modes) if cover else None)
            x, y = rng.choice([-2, -1, 1, 3]), rng.choice([0, 0, 1, -2])
            factor, conjugate = f"({x} + ({y})*I)/5", f"({x} - ({y})*I)/5"
            if cover and k == 0 and self.symbolic and rng.random() < 0.3:
                self.values["g"] = factor
                factor, conjugate = "g", "conj(g)"
            matrix = (x + 1j * y) / 5 * space.word(word)
            texts.append("*".join([factor, *word]))
            total += matrix
            if hermitian:
                texts.append("*".join([conjugate, *space.conjugate(word)]))
                total += matrix.conj().T
        return " + ".join(texts) or "0", total

    def check(self, method, algorithms, order, operators=False, unique=False):
        (first, f0), (second, f1) = self.probe
        text, f = self.uniqueness if unique else (None, None)
        expected = Perturbation(self.matrices, order, method, self.kept, f)
        extras = {
            "generator": True,
            "observables": {"F": f"{first} + alpha*({second})"},
            "integrals": {"K": first},
        }
        for algorithm in algorithms:
            result = kato_form.block_diagonalize(
                self.text,
                order,
                modes=self.modes,
                resonances=self.resonances,
                method=method,
                algorithm=algorithm,
                uniqueness=text,
                workers=1,
                **(extras if operators else {}),
            )
            present = result.system.hamiltonian.parameters
            if values := {k: v for k, v in self.values.items() if k in present}:
                result = result.subs(values)
            pairs = {"H": (result.hamiltonian, expected.hamiltonian)}
            if operators:
                pairs["G"] = result.generator, expected.generator
                pairs["F"] = result.observables["F"], expected.observable([f0, f1])
                pairs["K"] = result.integrals["K"], expected.integral([f0])
            for name, (series, wanted) in pairs.items():
                label = f"{name}, {method}, {algorithm}: {self.text} {self.modes} {self.resonances}"
                assert_same(series, wanted, self.space, LEVELS, label)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mixture_equals_its_matrix(seed):
    mixture = Mixture(seed)
    order, choose = mixture.order, mixture.random.choice
    assert all(np.allclose(matrix, matrix.conj().T) for matrix in mixture.matrices)
    algorithms = ["flow"] if mixture.resonances else ["flow", "explicit", "triangle", "projector"]
    mixture.check("kato", algorithms, order)
    # Transformed operators have far more terms than the Hamiltonian, so they stop an order lower.
    mixture.check("kato", [choose(algorithms)], order - 1, operators=True)
    mixture.check("kato", [choose(algorithms[:3])], order - 1, operators=True, unique=True)
    for method in ("van-vleck", "magnus"):
        mixture.check(method, ["auto"], order)
    mixture.check(choose(["van-vleck", "magnus"]), ["auto"], order - 1, operators=True)
