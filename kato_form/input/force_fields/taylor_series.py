"""Potentials of any degree, as lists of terms: MidasCpp's .mop and VHCI's .inp."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import copysign, prod, sqrt
from pathlib import Path

from kato_form.errors import InputError
from kato_form.input.force_fields.field import (
    HARTREE,
    Derivatives,
    ForceField,
    Indices,
    check_frequency,
    fortran_number,
    placed_lines,
    repeats,
    rounded,
    without_noise,
)
from kato_form.operators import Scalar

MAX_RANK = 20
# In cm⁻¹: a smaller gradient or mixed second derivative is numerical error.
_NEGLIGIBLE = 1.0


def read_midas(text: str, path: Path, coriolis: bool) -> ForceField:
    """Each row is a coefficient in hartrees, factorials included, and the modes of its q's."""
    lines = placed_lines(text, path)
    line, where = next(lines)
    if not (header := re.fullmatch(r"\s*SCALING FREQUENCIES +N_FRQS *= *([0-9]{1,4})\s*", line)):
        raise InputError(f"{where}: expected SCALING FREQUENCIES N_FRQS= and the number of modes")
    scales = []
    for line, where in lines:
        if line.split()[0] == "DALTON_FOR_MIDAS":
            break
        scales.append(_moderate(line.strip(), where))
        check_frequency(rounded(scales[-1] * HARTREE), len(scales), len(scales) - 1, where)
    if not scales or len(scales) != int(header[1]):
        raise InputError(f"{where}: expected {header[1]} scaling frequencies, not {len(scales)}")
    terms: dict[Indices, float] = defaultdict(float)
    for line, where in lines:
        value, *modes = line.split()
        terms[_indices(modes, range(1, len(scales) + 1), where)] += _moderate(value, where)
    if missing := [k + 1 for k in range(len(scales)) if (k, k) not in terms]:
        raise InputError(
            f"{path} has no quadratic term in mode {missing[0]}: give a whole potential"
        )
    # q is scaled by the listed frequency, which need not be the potential's own.
    squares = [2 * terms.pop((k, k)) * scale for k, scale in enumerate(scales)]
    frequencies = [copysign(sqrt(abs(square)), square) for square in squares]
    for k, frequency in enumerate(frequencies):
        check_frequency(rounded(frequency * HARTREE), k + 1, k, str(path))
    stretches = [sqrt(scale / w) for scale, w in zip(scales, frequencies, strict=True)]
    constants = {
        modes: value * HARTREE * repeats(modes) * prod(stretches[k] for k in modes)
        for modes, value in terms.items()
    }
    return _field([rounded(w * HARTREE) for w in frequencies], without_noise(constants), path)


def read_vhci(text: str, path: Path, coriolis: bool) -> ForceField:
    """Each row is a rank, the modes from 0, and a derivative in cm⁻¹. Equal terms add up."""
    lines = placed_lines(text, path)
    frequencies: list[Scalar] = []
    for words, where in _counted("Modes:", lines, path):
        if len(words) != 3 or words[0] != str(len(frequencies)):
            raise InputError(f"{where}: expected mode {len(frequencies)}, its frequency and quanta")
        frequencies.append(fortran_number(words[1], where))
        check_frequency(frequencies[-1], words[0], len(frequencies) - 1, where)
    if not frequencies:
        raise InputError(f"{path} lists no modes")
    constants: Derivatives = defaultdict(Scalar)
    for words, where in _counted("Force_constants:", lines, path):
        if words[0] != str(len(words) - 2):
            raise InputError(f"{where}: expected a power, that many modes, and a value")
        modes = _indices(words[1:-1], range(len(frequencies)), where)
        constants[modes] += fortran_number(words[-1], where)
    if surplus := next(lines, None):
        raise InputError(f"{surplus[1]}: there are more rows than Force_constants: says")
    field = _field(frequencies, dict(constants), path)
    field.notes.append("Mode 1 is the file's mode 0, and so on.")
    return field


def _counted(
    title: str, lines: Iterator[tuple[str, str]], path: Path
) -> Iterator[tuple[list[str], str]]:
    """The rows under a title that gives their number."""
    line, where = next((x for x in lines if x[0].split()[0] == title), ("", str(path)))
    if not (count := re.fullmatch(rf"\s*{title}\s+([0-9]{{1,9}})\s*", line)):
        raise InputError(f"{where}: expected a line with {title} and a number")
    for done in range(int(count[1])):
        if (row := next(lines, None)) is None:
            raise InputError(f"{where}: the file ends after {done} of these {count[1]} rows")
        yield row[0].split(), row[1]


def _indices(words: Sequence[str], numbers: range, where: str) -> Indices:
    if not 0 < len(words) <= MAX_RANK:
        raise InputError(f"{where}: a term needs from 1 to {MAX_RANK} modes")
    for word in words:
        if not re.fullmatch("[0-9]{1,4}", word) or int(word) not in numbers:
            raise InputError(
                f"{where}: {word[:30]} is not a mode: they run from {numbers[0]} to {numbers[-1]}"
            )
    return tuple(sorted(numbers.index(int(word)) for word in words))


def _moderate(word: str, where: str) -> float:
    if abs(value := float(fortran_number(word, where))) > 1e6:
        raise InputError(f"{where}: {word[:30]} is too large for a value in hartrees")
    return value


def _field(frequencies: list[Scalar], constants: Derivatives, path: Path) -> ForceField:
    field = ForceField(frequencies, constants)
    field.is_semidiagonal = not any(len(set(modes)) > 3 for modes in constants)
    low = [(abs(float(value)), modes) for modes, value in constants.items() if len(modes) < 3]
    if low:
        field.notes.append("Linear terms carry alpha, and mixed quadratic ones alpha^2.")
    if low and (largest := max(low))[0] > _NEGLIGIBLE:
        field.warn(
            f"The coordinates of {path} are not normal modes at a minimum: phi"
            f"({field.named(largest[1])}) has the size {largest[0]:.4g} cm-1. Such terms are kept "
            "as perturbations, though programs for VPT2 leave them out."
        )
    return field
