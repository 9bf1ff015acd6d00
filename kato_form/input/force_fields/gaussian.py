"""The force field of a Gaussian log, with each rotational constant matched to its axis."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from pathlib import Path

from kato_form.input.force_fields.field import Axis, ForceField, Indices, fortran_number
from kato_form.input.force_fields.gaussian_log import Log
from kato_form.operators import Scalar

Zetas = dict[Indices, Scalar]
# B = R/I in cm⁻¹, for a moment of inertia in atomic units.
_RYDBERG = Fraction("109737.31568")
_MOMENT = r"(-?\d*\.\d+D[-+]\d+)"
_TOLERANCE = 1e-3


def read_gaussian(text: str, path: Path, coriolis: bool) -> ForceField:
    log = Log(text, path)
    field = ForceField(log.frequencies(), log.constants(3) | log.constants(4))
    field.labels = list(log.modes)
    field.is_linear = log.find(r"^Rotor Type ?: Linear") is not None
    field.notes.append("Modes are numbered as in the log's anharmonic analysis.")
    if log.analyses > 1:
        field.warn(f"{path} holds {log.analyses} force fields: the last one is used.")
    if coriolis:
        _add_coriolis(log, field)
    return field


def _add_coriolis(log: Log, field: ForceField) -> None:
    """Take the assignment of A, B and C that best gives the log's own Coriolis part of X."""
    zetas, assignments = _zetas(log), _assignments(log)
    if zetas is None or not assignments:
        if zetas is not None or log.find("Coriolis Couplings along") is not None:
            field.warn(
                f"{log.path} has Coriolis couplings, but they or the rotational constants could "
                "not be read. X will differ from Gaussian's."
            )
        return
    printed = log.triangle(r"^Coriolis contributions to X Matrix") or {}
    choices = [[Axis(*pair) for pair in zip(b, zetas, strict=True)] for b in assignments]
    field.axes = min(choices, key=lambda axes: _misfit(axes, field.frequencies, printed))
    if _misfit(field.axes, field.frequencies, printed) > _TOLERANCE:
        field.warn(
            f"The Coriolis couplings and rotational constants in {log.path} do not give the "
            "Coriolis part of X that the log itself prints. Check the file."
        )


def _misfit(
    axes: Sequence[Axis], frequencies: Sequence[Scalar], printed: Mapping[Indices, Scalar]
) -> float:
    worst = 0.0
    for (i, j), value in printed.items():
        ratio = frequencies[i] / frequencies[j]
        strength = Scalar.sum(a.constant * a.zeta.get((i, j), Scalar(0)) ** 2 for a in axes)
        ours, theirs = float((strength * (ratio + 1 / ratio)).rational), float(value.rational)
        worst = max(worst, abs(ours - theirs) / (1 + abs(theirs)))
    return worst


def _zetas(log: Log) -> list[Zetas] | None:
    # The matrices have one more digit than the list, and no threshold.
    matrices = [log.triangle(f"^Coriolis Couplings along the {axis} axis$") for axis in "xyz"]
    if len(whole := [matrix for matrix in matrices if matrix is not None]) == 3:
        return whole
    if (start := log.find(r"Zeta\(I,J\)")) is None:
        return None
    zetas: dict[str, Zetas] = {axis: {} for axis in "xyz"}
    for index in range(start + 1, len(log.lines)):
        words, where = log.lines[index].lower().split(), log.where(index)
        if words and words[0] not in zetas:
            break
        if len(words) == 4:
            i, j = (log.mode(word, where) for word in words[1:3])
            value = fortran_number(words[3], where)
            zetas[words[0]][max(i, j), min(i, j)] = value if i > j else -value
        elif words:
            return None
    return list(zetas.values())


def _assignments(log: Log) -> list[Sequence[Scalar]]:
    """The ways that the rotational constants may go with x, y and z, the likeliest first.

    In Gaussian 09 the printed representation need not be that of the ζ matrices. The moments of
    inertia in the input for POLYMODE are.
    """
    constants = _equilibrium_constants(log)
    pattern = rf"^{_MOMENT}, ?{_MOMENT}, ?{_MOMENT} ?/"
    if (index := log.find(pattern)) is not None:
        (words,) = re.findall(pattern, log.lines[index], re.IGNORECASE)
        moments = [fortran_number(word, log.where(index)).as_fraction() for word in words]
        # A linear molecule does not rotate about its own axis.
        rough = [
            _RYDBERG / m if m > max(moments) / 10**6 and m > 0 else Fraction(0) for m in moments
        ]
        return [[_sharpened(value, constants) for value in rough]]
    if len(constants) == 3:
        for pattern in (
            r"I([xyz]) [<=] I([xyz]) [<=] I([xyz])",
            r"\bAa?\(([xyz])\) Ba?\(([xyz])\) Ca?\(([xyz])\)",
        ):
            if (index := log.find(pattern)) is not None:
                axes = re.findall(pattern, log.lines[index].lower(), re.IGNORECASE)[0]
                if sorted(axes) == list("xyz"):
                    return list(permutations([constants[axes.index(axis)] for axis in "xyz"]))
    return []


def _sharpened(rough: Fraction, constants: Sequence[Scalar]) -> Scalar:
    """The printed constant that a six-digit value stands for, or else that value."""
    nearest = min(constants, key=lambda b: abs(b.as_fraction() - rough), default=None)
    if nearest is not None and abs(nearest.as_fraction() - rough) < rough / 10**4:
        return nearest
    return Scalar(round(rough, 7))


def _equilibrium_constants(log: Log) -> list[Scalar]:
    """Ae, Be and Ce in cm⁻¹, or those of them that the log prints."""
    if (start := log.find(r"^Rotational Constants \(in cm\^?-1\)")) is None:
        return []
    table = " ".join(log.lines[start : start + 12]).split("MHz")[0]
    return [
        fortran_number(w, log.where(start)) for w in re.findall(r"\b[ABC]e= ?(\d+\.\d+)", table)
    ]
