"""The force field in the folder of a CFOUR anharmonic run."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from kato_form.errors import InputError
from kato_form.input.force_fields.field import (
    Axis,
    Derivatives,
    ForceField,
    Indices,
    check_frequency,
    fortran_number,
    placed_lines,
)
from kato_form.input.limits import MAX_FORCE_FIELD_BYTES
from kato_form.input.text_files import read_text
from kato_form.operators import Scalar

CFOUR_FILES = ("quadratic", "cubic", "quartic")
_AXIS_TITLE = re.compile(r"\s*Coriolis\s+Zeta\s+matrix\s+for\s+IXYZ=\s*([123])")
_EQUILIBRIUM = re.compile(
    r"B-B0 SHIFTS[^\n]*\(CM-1\)(?:[^\n]*\n){1,8}?\s*Be +(\S+) +(\S+) *(\S*)", re.IGNORECASE
)
# Copies of a constant disagree badly when they differ by 1 cm⁻¹ and by 2% of its size.
_ABSOLUTE_NOISE, _RELATIVE_NOISE = 1.0, 0.02


def read_cfour(folder: Path, coriolis: bool) -> ForceField:
    if missing := [name for name in CFOUR_FILES if not (folder / name).is_file()]:
        raise InputError(
            f"{folder} lacks the file {missing[0]}: a CFOUR folder holds quadratic, "
            "cubic and quartic. For Gaussian, name the log itself"
        )
    listed: dict[int, Scalar] = {}
    for (number,), value, where in _rows(folder / "quadratic", 1):
        check_frequency(value, number, len(listed), where)
        if listed.setdefault(number, value) is not value:
            raise InputError(f"{where}: mode {number} is listed twice")
    numbers = sorted(listed)
    if gaps := [n + 1 for n in numbers[:-1] if n + 1 not in listed]:
        raise InputError(f"{folder / 'quadratic'} gives no frequency for mode {gaps[0]}")
    modes = {number: k for k, number in enumerate(numbers)}
    field = ForceField([listed[number] for number in numbers], {})
    # Translations and rotations come first, and a linear molecule has five.
    field.is_linear = numbers[0] == 6
    field.notes.append(f"Mode 1 is CFOUR's mode {numbers[0]}, and so on.")
    for name, rank in (("cubic", 3), ("quartic", 4)):
        copies = _copies(_rows(folder / name, rank), modes)
        _compare(copies, folder / name, field)
        field.constants |= _averaged(copies, modes)
    field.dipole = _dipole(folder, modes)
    if coriolis and (zetas := _zetas(folder, modes)) is not None:
        if constants := _rotational_constants(folder, field.is_linear):
            field.axes = [Axis(*pair) for pair in zip(constants, zetas, strict=True)]
        else:
            field.warn(
                f"{folder} has Coriolis couplings but no rotational constants. To include them, "
                "put CFOUR's output there, named out or *.out."
            )
    return field


def _rows(path: Path, rank: int) -> Iterator[tuple[Indices, Scalar, str]]:
    lines = _lines(path)
    if not lines:
        raise InputError(f"{path} is empty")
    for line, where in lines:
        yield *_row(line, rank, where), where


def _lines(path: Path) -> list[tuple[str, str]]:
    return list(placed_lines(read_text(path, MAX_FORCE_FIELD_BYTES), path))


def _row(line: str, rank: int, where: str) -> tuple[Indices, Scalar]:
    *indices, value = line.split()
    if len(indices) != rank or not all(re.fullmatch("[0-9]{1,4}", word) for word in indices):
        wanted = f"{rank} whole numbers" if rank > 1 else "the number of a mode"
        raise InputError(f"{where}: expected {wanted} and then a value: {line.strip()[:70]}")
    return tuple(map(int, indices)), fortran_number(value, where)


def _copies(
    rows: Iterable[tuple[Indices, Scalar, str]], modes: Mapping[int, int]
) -> dict[Indices, list[Scalar]]:
    """A derivative may come several times, from different finite differences."""
    copies: dict[Indices, list[Scalar]] = {}
    for numbers, value, where in rows:
        if unknown := [number for number in numbers if number not in modes]:
            raise InputError(f"{where}: mode {unknown[0]} has no frequency in the file quadratic")
        copies.setdefault(tuple(sorted(numbers)), []).append(value)
    return copies


def _averaged(copies: Mapping[Indices, list[Scalar]], modes: Mapping[int, int]) -> Derivatives:
    return {
        tuple(modes[number] for number in numbers): Scalar.sum(values) / len(values)
        for numbers, values in copies.items()
    }


def _compare(copies: Mapping[Indices, list[Scalar]], path: Path, field: ForceField) -> None:
    ranges = []
    for numbers, values in copies.items():
        low, high = (float(pick(value.rational for value in values)) for pick in (min, max))
        if high - low > max(_ABSOLUTE_NOISE, _RELATIVE_NOISE * max(-low, high)):
            ranges.append((high - low, low, high, numbers))
    if ranges:
        _, low, high, numbers = max(ranges)
        field.warn(
            f"In {path}, the copies of {len(ranges)} constant{'s' * (len(ranges) > 1)} disagree. "
            f"The worst, {' '.join(map(str, numbers))}, runs from {low:.6g} to {high:.6g} cm-1. "
            "The mean is used: check the step size and convergence of the run."
        )


def _dipole(folder: Path, modes: Mapping[int, int]) -> dict[str, Derivatives]:
    """Rows of three modes and a derivative in e·a0. Zeros pad the first and second derivatives."""
    paths = {axis: folder / f"dipole{axis}" for axis in "xyz"}
    missing = [path for path in paths.values() if not path.is_file()]
    if len(missing) == len(paths):
        return {}
    if missing:
        raise InputError(
            f"{folder} lacks the file {missing[0].name}: intensities need dipolex, dipoley and "
            "dipolez. If this component vanishes, add an empty file"
        )
    dipole = {}
    for axis, path in paths.items():
        rows = ((*_row(line, 3, where), where) for line, where in _lines(path))
        unpadded = ((tuple(filter(None, key)), x, where) for key, x, where in rows if any(key))
        dipole[axis] = _averaged(_copies(unpadded, modes), modes)
    return dipole


def _zetas(folder: Path, modes: Mapping[int, int]) -> list[dict[Indices, Scalar]] | None:
    """From `corioliszeta`, with a title for each axis, or `coriolis`, with the axis in each row."""
    rows = []
    if (path := folder / "corioliszeta").is_file():
        axis = 0
        for line, where in _lines(path):
            if title := _AXIS_TITLE.match(line):
                axis = int(title[1])
            else:
                pair, value = _row(line, 2, where)
                rows.append(((axis, *pair), value, where))
    elif (path := folder / "coriolis").is_file():
        rows = list(_rows(path, 3))
    else:
        return None
    zetas: list[dict[Indices, Scalar]] = [{}, {}, {}]
    for (axis, i, j), value, where in rows:
        if not 1 <= axis <= 3 or max(i, j) > max(modes):
            raise InputError(f"{where}: this axis or mode does not belong to the force field")
        # Lower numbers are translations and rotations.
        if i != j and min(i, j) in modes:
            zetas[axis - 1][modes[max(i, j)], modes[min(i, j)]] = value if i > j else -value
    if any(len(zeta) < len(modes) * (len(modes) - 1) // 2 for zeta in zetas):
        raise InputError(f"{path} is incomplete: mend it, or run with --no-coriolis")
    return zetas


def _rotational_constants(folder: Path, is_linear: bool) -> list[Scalar] | None:
    """The row Be of CFOUR's output, about X, Y and Z."""
    found: dict[tuple[str, ...], Path] = {}
    for path in sorted(folder.iterdir()):
        if (path.suffix in (".out", ".log") or path.name.startswith("out")) and path.is_file():
            text = read_text(path, MAX_FORCE_FIELD_BYTES, strict=False)
            if rows := _EQUILIBRIUM.findall(text):
                found[rows[-1]] = path
    if len(found) > 1:
        raise InputError(
            f"{' and '.join(map(str, found.values()))} give different rotational constants: "
            "keep only the output of this run in the folder"
        )
    for row, path in found.items():
        # A linear molecule has two columns, and the same constant serves for its third axis.
        if not row[2] and not is_linear:
            raise InputError(f"{path}: the row Be has two columns, but the molecule is not linear")
        return [fortran_number(word or row[0], str(path)) for word in row]
    return None
