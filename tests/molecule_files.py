"""Made-up force fields, in the layouts of the programs that write them. Modes count from 0."""

from collections import Counter
from itertools import permutations
from math import factorial, prod

import numpy as np


def polynomial(derivatives, order_of=lambda rank: rank - 2):
    """A Taylor series, as a user would type it."""
    return " + ".join(
        f"alpha^{order_of(len(key))}*({value})/{prod(map(factorial, Counter(key).values()))}*"
        + "*".join(f"q{k + 1}" for k in key)
        for key, value in derivatives.items()
    )


def written_out(frequencies, constants):
    harmonic = (f"{w}*(p{k}^2 + q{k}^2)/2" for k, w in enumerate(frequencies, 1))
    return " + ".join([*harmonic, polynomial(constants)])


def tensor(derivatives, rank, size):
    array = np.zeros((size,) * rank)
    for key, value in derivatives.items():
        for indices in permutations(key) if len(key) == rank else ():
            array[indices] = value
    return array


def write_cfour(folder, frequencies, constants, dipole=None, first=7):
    def rows(derivatives, width=0):
        return "".join(
            "".join(f"{k:5d}" for k in [*(k + first for k in key), *[0] * (width - len(key))])
            + f"{value:20.10f}\n"
            for key, value in derivatives.items()
        )

    folder.mkdir(exist_ok=True)
    (folder / "quadratic").write_text(rows({(k,): w for k, w in enumerate(frequencies)}))
    for name, rank in (("cubic", 3), ("quartic", 4)):
        (folder / name).write_text(rows({k: x for k, x in constants.items() if len(k) == rank}))
    for axis in "xyz" if dipole else "":
        (folder / f"dipole{axis}").write_text(rows(dipole.get(axis, {}), 3))
    return folder


def vhci_text(frequencies, constants):
    return (
        "Comment: made up\nHCI_Eps: 0\nNstate: 5\nPT2: 0\nPT2_Eps: 0\nMax_quanta: 4\n"
        f"Modes: {len(frequencies)}\n"
        + "".join(f" {k} {w} 10\n" for k, w in enumerate(frequencies))
        + f"Force_constants: {len(constants)}\n"
        + "".join(f" {len(k)} {' '.join(map(str, k))} {x}\n" for k, x in constants.items())
    )


def fchk_text(sections):
    lines = ["Made up", "Freq RHF STO-3G", f"{'Number of atoms':43}I{3:17d}"]
    for title, array in sections.items():
        values = np.ravel(array)
        lines.append(f"{title:43}R   N={len(values):12d}")
        lines += [
            "".join(f"{x:16.8E}" for x in values[k : k + 5]) for k in range(0, len(values), 5)
        ]
    return "\n".join(lines) + "\n"
