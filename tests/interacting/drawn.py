"""Random interacting systems, as text and as matrices. Nothing here uses kato-form.

KATO_FORM_RANDOM_INTERACTING sets how many to try, and KATO_FORM_RANDOM_SEED the first seed.
"""

import os
import random
from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
from modes.matrices import Mode, Space

LEVELS = 3
LETTERS = {"boson": "b", "fermion": "c", "qubit": "s", "spin": "J", "atom": "atom"}


def seeds(count):
    first = int(os.environ.get("KATO_FORM_RANDOM_SEED", "0"))
    return range(first, first + int(os.environ.get("KATO_FORM_RANDOM_INTERACTING", count)))


class Drawn:
    """Seeds take turns at the sort of numbers in H0, and at what makes the blocks.

    The numbers are far from any resonance, or round, or symbols that get round values afterwards.
    """

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.blocks = ("energy", "subspace", "energy", "subspace", "resonance")[seed % 5]
        self.numbers = ("apart", "round", "symbols")[seed % 3]
        if self.blocks == "resonance" and self.numbers == "round":
            self.numbers = "apart"
        self.space = self.draw_space()
        self.values = {}
        self.free = self.draw_h0()
        self.text = " + ".join(f"({name})*{'*'.join(word)}" for name, _, _, word in self.free)
        self.matrices = [sum(float(c) * self.space.word(word) for _, c, _, word in self.free)]
        self.moves = []
        for order, count in enumerate([rng.randint(2, 3), rng.randint(0, 1)], 1):
            text, matrix, moves = self.operator(count, shift=order)
            self.text += f" + alpha^{order}*({text})"
            self.matrices.append(matrix)
            self.moves.append(moves)
        self.probe = self.operator(2, hermitian=False)
        self.options = {"modes": {mode.name: mode.declaration for mode in self.space.modes}}
        self.groups = []
        labels = getattr(self, f"labels_by_{self.blocks}")()
        labels = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
        self.labels, self.kept = labels, labels[:, None] == labels

    def draw_space(self):
        rng = self.random
        while True:
            self.order = rng.choice([2, 3, 3, 4])
            kinds = rng.choices([*LETTERS, "boson", "boson"], k=rng.randint(2, 3))
            if "fermion" in kinds:
                kinds += ["fermion"] * rng.randint(1, 4)
            rng.shuffle(kinds)
            sizes = {"boson": LEVELS + self.order + 1, "spin": rng.randint(2, 4), "atom": 3}
            modes = [
                Mode(f"{LETTERS[kind]}{k}", kind, sizes.get(kind, 2))
                for kind, k in zip(kinds, rng.sample(range(1, 10), len(kinds)), strict=True)
            ]
            if prod(m.size for m in modes) <= 130 and kinds.count("atom") < len(kinds) - 1:
                return Space(modes)

    def diagonal(self, mode):
        if mode.kind == "atom":
            return "{0}[{1},{1}]".format(mode.name, self.random.randint(1, 2))
        return list(mode.letters())[3 if mode.kind in ("qubit", "spin") else 0]

    def draw_h0(self):
        """Terms as (text, value, a value that is far from any resonance, word)."""
        rng, modes = self.random, self.space.modes
        words = []
        for m in modes:
            atom = [[f"{m.name}[{n},{n}]"] for n in (1, 2)]
            words += atom if m.kind == "atom" else [[self.diagonal(m)]]
        linear = len(words)
        pairs = list(combinations(modes, 2))
        for pair in rng.sample(pairs, min(len(pairs), rng.randint(1, 2))):
            words.append([self.diagonal(m) for m in pair])
        for m in modes:
            if m.infinite and rng.random() < 0.6:
                n, b = f"N({m.name})", m.name
                words.append(rng.choice([[n, n], [f"{b}†", f"{b}†", b, b], [n, n], [n, n, n]]))
        terms = []
        for k, word in enumerate(words):
            apart = Fraction(rng.choice([1, -1]) * rng.randint(50_000, 300_000), 100_003)
            value = Fraction(rng.choice([1, 2, 3, 5, -2, -4] if k < linear else [1, -1, 2, -2]))
            if self.numbers == "apart":
                terms.append((apart, apart, apart, word))
            elif self.numbers == "round":
                terms.append((value, value, value, word))
            else:
                self.values[f"k{k}"] = value
                terms.append((f"k{k}", value, apart, word))
        return terms

    def word(self, shift, even):
        """A product in any order. It changes each boson by at most `shift` quanta."""
        rng, modes = self.random, self.space.modes
        while True:
            places = rng.choices(range(len(modes)), k=rng.randint(1, 3))
            word = [rng.choice(list(modes[k].letters())) for k in places]
            moved = [k for k, name in zip(places, word, strict=True) if name[:2] != "N("]
            odd = sum(modes[k].kind == "fermion" for k in moved) % 2
            small = all(moved.count(k) <= shift for k in moved if modes[k].infinite)
            if moved and small and not (even and odd) and self.space.word(word).any():
                return word

    def operator(self, count, shift=1, hermitian=True):
        """Its text, its matrix, and the pairs of states that any of its terms joins."""
        rng, space = self.random, self.space
        texts, total = [], np.zeros((space.size, space.size), dtype=complex)
        moves = total != 0
        for _ in range(count):
            word = self.word(shift, hermitian)
            x, y = rng.choice([-2, -1, 1, 3]), rng.choice([0, 0, 1, -2])
            matrix = (x + 1j * y) / 5 * space.word(word)
            text = "*".join([f"({x} + ({y})*I)/5", *word])
            texts.append(f"{text} + Dagger({text})" if hermitian else text)
            total += matrix + hermitian * matrix.conj().T
            moves |= abs(matrix) + abs(matrix.T) > 1e-12
        return " + ".join(texts) or "0", total, moves

    def labels_by_energy(self):
        """The energies after adding quanta. Four values of each N fix a cubic polynomial."""
        wider = Space([Mode(m.name, m.kind, m.size + 3 * m.infinite) for m in self.space.modes])
        energy = sum(float(c) * wider.word(word).diagonal().real for _, _, c, word in self.free)
        energy = energy.reshape([m.size for m in wider.modes])
        added = product(*(range(4 if m.infinite else 1) for m in wider.modes))
        rows = [energy[tuple((self.space.quanta + more).T)] for more in added]
        return np.rint(np.transpose(rows) * 100_003 * 16).astype(int)

    def labels_by_resonance(self):
        rng, modes = self.random, self.space.modes
        i, j = rng.sample([k for k, m in enumerate(modes) if m.kind != "atom"], 2)
        ratio = rng.choice([1, 1, 2])
        self.options["resonances"] = [f"{modes[i].name}={ratio}*{modes[j].name}"]
        labels = self.space.quanta.copy()
        labels[:, j] += ratio * labels[:, i]
        labels[:, i] = 0
        return labels

    def labels_by_subspace(self):
        rng, modes, quanta = self.random, self.space.modes, self.space.quanta
        places = rng.sample(range(len(modes)), len(modes))
        inside, conditions = np.ones(len(quanta), dtype=bool), []
        while places and (not conditions or rng.random() < 0.6):
            count = rng.choice([1, 2, 2, 3])
            group, places = sorted(places[:count]), places[count:]
            total, sign = quanta[:, group].sum(axis=1), rng.choice(["=", "<="])
            bound = rng.randint(0, min(2, total.max() - (sign == "<=")))
            inside &= total == bound if sign == "=" else total <= bound
            conditions.append("+".join(modes[k].name for k in group) + f"{sign}{bound}")
            self.groups.append(group)
        self.groups.sort()
        self.options["subspace"], self.inside = conditions, inside
        return inside

    def basis(self, levels):
        """The rows of the result's matrices among ours, and the sign of each."""
        inside = self.inside if self.groups else np.ones(self.space.size, dtype=bool)
        return reduced_basis(self.space, self.groups, inside, levels)

    def free_bosons(self):
        bound = [k for group in self.groups for k in group]
        return [k for k, m in enumerate(self.space.modes) if m.infinite and k not in bound]


def reduced_basis(space, groups, inside, levels):
    """Fermions are created group by group, and each group stands where its first mode stood."""
    bound = [k for group in groups for k in group]
    free = [k for k in range(len(space.modes)) if k not in bound]
    bosons = [k for k in free if space.modes[k].infinite]
    rows = np.flatnonzero(inside & (space.quanta[:, bosons] < levels).all(axis=1))
    numbering = [k for group in sorted([*groups, *([k] for k in free)]) for k in group]
    rows = sorted(rows, key=lambda row: tuple(space.quanta[row, numbering]))
    fermions = [k for k in bound + free if space.modes[k].kind == "fermion"]
    swaps = [
        sum(i > j for i, j in combinations([k for k in fermions if space.quanta[row, k]], 2))
        for row in rows
    ]
    return np.array(rows), (-1) ** np.array(swaps)
