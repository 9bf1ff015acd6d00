"""Modes as NumPy matrices, and perturbation theory on matrices. Nothing here uses kato-form."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import prod

import numpy as np

PADDING = 6


@dataclass
class Mode:
    name: str
    kind: str
    size: int
    scale: Fraction = Fraction(1)

    @property
    def infinite(self):
        return self.kind in ("boson", "oscillator")

    @property
    def declaration(self):
        kinds = {"spin": f"spin {Fraction(self.size - 1, 2)}", "atom": f"{self.size} levels"}
        return kinds.get(self.kind, self.kind)

    def letters(self):
        """Each operator by name. Bosons are padded, so that products are right after the cut."""
        name, size = self.name, self.size + PADDING * self.infinite
        n = np.arange(size)
        down = np.diag(np.sqrt(n[1:]), 1)
        if self.kind == "oscillator":
            q, p = name.split(":")
            s = float(self.scale)
            return {q: (s / 2) ** 0.5 * (down + down.T), p: 1j * (down.T - down) / (2 * s) ** 0.5}
        found = {f"N({name})": np.diag(n)}
        if self.kind in ("boson", "fermion"):
            return found | {name: down, f"{name}†": down.T}
        if self.kind == "atom":
            unit = np.eye(size)
            return found | {f"{name}[{i},{j}]": np.outer(unit[i], unit[j]) for i in n for j in n}
        j = (size - 1) / 2
        m = n - j
        up = np.diag(np.sqrt(j * (j + 1) - m[:-1] * (m[:-1] + 1)), -1)
        f = 2 if self.kind == "qubit" else 1
        axes = {"x": f * (up + up.T) / 2, "y": f * (up - up.T) / 2j, "z": f * np.diag(m)}
        stem = name.rstrip("0123456789")
        return found | {
            stem + axis + name[len(stem) :]: matrix
            for axis, matrix in (axes | {"p": up, "m": up.T}).items()
        }


class Space:
    """A product of modes, the last one fastest. Fermions carry Jordan-Wigner strings."""

    def __init__(self, modes):
        self.modes = modes
        self.size = prod(mode.size for mode in modes)
        self.letters = {
            name: (place, matrix)
            for place, mode in enumerate(modes)
            for name, matrix in mode.letters().items()
        }
        self.quanta = np.array(list(np.ndindex(*(mode.size for mode in modes))))

    def word(self, names):
        factors = [np.eye(mode.size + PADDING * mode.infinite) for mode in self.modes]
        for name in names:
            place, matrix = self.letters[name]
            factors[place] = factors[place] @ matrix
            if self.modes[place].kind == "fermion" and not name.startswith("N("):
                for before in range(place):
                    if self.modes[before].kind == "fermion":
                        factors[before] = factors[before] @ np.diag([1, -1])
        cut = [f[: m.size, : m.size] for f, m in zip(factors, self.modes, strict=True)]
        return reduce(np.kron, cut).astype(complex)

    def __call__(self, word):
        return self.word(word.split())

    def conjugate(self, names):
        """The word that is the conjugate of this one, found from the matrices."""
        return [
            next(
                other
                for other, (where, matrix) in [
                    (name, self.letters[name]),
                    *reversed(self.letters.items()),
                ]
                if where == self.letters[name][0]
                and np.allclose(matrix, self.letters[name][1].conj().T)
            )
            for name in reversed(names)
        ]

    def low(self, matrix, levels):
        """The block in which every boson has fewer quanta than `levels`."""
        bosons = [mode.infinite for mode in self.modes]
        keep = np.flatnonzero((self.quanta[:, bosons] < levels).all(axis=1))
        return matrix[np.ix_(keep, keep)]


def times(left, right):
    """The product of two series of matrices."""
    return [
        sum(
            (left[k] @ right[n - k] for k in range(n + 1) if left[k].any() and right[n - k].any()),
            0 * left[0],
        )
        for n in range(min(len(left), len(right)))
    ]


def dagger(series):
    return [matrix.conj().T for matrix in series]


def exponential(series):
    total = term = [np.eye(len(series[0]), dtype=complex)] + [0 * x for x in series[1:]]
    for k in range(1, len(series)):
        term = [x / k for x in times(term, series)]
        total = [x + y for x, y in zip(total, term, strict=True)]
    return total


class Perturbation:
    """U(α) such that U†HU has only the entries in `kept`, from each method's definition."""

    def __init__(self, hamiltonian, order, method="kato", kept=None, uniqueness=None):
        energies = np.diag(hamiltonian[0]).real
        assert np.allclose(hamiltonian[0], np.diag(energies))
        gaps = energies[:, None] - energies
        kept = abs(gaps) < 1e-9 if kept is None else kept
        inverse = np.where(kept, 0, 1 / np.where(kept, 1, gaps))
        self.order = order
        h = self.padded(hamiltonian)
        zero = 0 * h[0]
        u = self.padded([np.eye(len(zero))])
        parts = self.padded([zero])  # U†U' times α for Kato's method, the exponent for Magnus's
        self.generator = []
        for n in range(1, order + 1):
            if method == "kato":
                if uniqueness is not None:
                    moved = sum(u[k].conj().T @ uniqueness @ u[n - 1 - k] for k in range(n))
                    parts[n] = 1j * kept * moved
                u[n] = sum(u[k] @ parts[n - k] for k in range(n)) / n
            elif method == "magnus":
                u[n] = exponential(parts[: n + 1])[n]
            hu = times(h, u[: n + 1])
            step = -inverse * sum(u[k].conj().T @ hu[n - k] for k in range(n + 1))
            self.generator.append(-1j * step)
            if method == "van-vleck":
                u = times(u, exponential(self.padded([zero] * n + [step])))
            else:
                u[n] = u[n] + step
                parts[n] = parts[n] + step * (n if method == "kato" else 1)
        self.u = u
        self.hamiltonian = self.observable(h)
        if method == "kato":
            self.generator = times([-1j * n * u[n] for n in range(1, order + 1)], dagger(u))

    def padded(self, series):
        series = [np.asarray(x, dtype=complex) for x in series]
        return (series + [0 * series[0]] * self.order)[: self.order + 1]

    def observable(self, series):
        return times(dagger(self.u), times(self.padded(series), self.u))

    def integral(self, series):
        return times(self.u, times(self.padded(series), dagger(self.u)))


def assert_same(series, expected, space, levels=2, label=""):
    """Compare a computed series with matrices, element by element."""
    assert len(series) == len(expected), label
    for n, matrix in enumerate(expected):
        wanted = space.low(matrix, levels)
        found = series[n].to_matrix(levels)
        tolerance = 1e-8 * max(1, abs(wanted).max())
        np.testing.assert_allclose(
            found, wanted, rtol=0, atol=tolerance, err_msg=f"order {n} of {label}"
        )
