"""Energy levels with error estimates, and their tables."""

from __future__ import annotations

import csv
import io
import json
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from math import floor, log10

from kato_form.analysis.blocks import ket
from kato_form.analysis.frame import described, undriven
from kato_form.analysis.inexact import with_rounding
from kato_form.analysis.sector import Hole
from kato_form.analysis.spectrum import ROUGH, USELESS, Level, Spectrum
from kato_form.analysis.values import Value, alpha_for, planck, prepared
from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.reading import meaning_of_alpha
from kato_form.results.result import Result

METHODS = {"none": "plain sum", "pade": "Padé", "borel": "Borel-Padé"}
MAX_COUNT = 5000
_MOST_EXPLAINED = 6
_LISTED = {
    "highest": "The well is inverted, so they are listed from the top of the spectrum.",
    "continued": "They continue the first states of H0, in that order.",
}


def levels(
    result: Result,
    alpha: Value | None = None,
    *,
    hbar: Value = 1,
    parameters: Mapping[str, Value] | None = None,
    count: int = 10,
    resum: str = "none",
) -> list[Level]:
    """The lowest energy levels at one α, with error estimates.

    Args:
        result: From `block_diagonalize` or `load`.
        alpha, hbar: Numbers, or text such as "1/sqrt(80)".
        parameters: A value for each parameter that the result still holds.
        count: How many levels.
        resum: "none" (stop at the smallest term), "pade" or "borel".

    Returns:
        A level for each state, by rising energy. One that cannot be trusted says why, and raises
        a KatoFormWarning. Under a drive they are quasi-energies: see `frame`, `modulo` and
        `listed` of a `Level`.

    Example:
        >>> result = block_diagonalize("(p^2 + q^2)/2 + alpha*q^4", 16)
        >>> round(levels(result, 0.1, count=1, resum="borel")[0].energy, 6)  # Hioe and Montroll
        0.559146
    """
    check_choices(count, resum)
    value = alpha_for(result, alpha)
    result = prepared(result, parameters, numeric=True)
    spectrum = Spectrum(result, planck(result, hbar))
    found, spurious = spectrum.lowest(value, count, resum)
    found = with_rounding(found, result, float(value), float(planck(result, hbar)))
    doubted: dict[str, list[Level]] = defaultdict(list)
    for level in found:
        doubted[level.warning].append(level)
        if level.rough:
            doubted[ROUGH + level.rough].append(level)
    messages = [
        f"{'every level' if len(some) == len(found) > 1 else _named(some)}: {doubt}"
        + ("; try --resum borel" if doubt == USELESS and resum == "none" else "")
        for doubt, some in doubted.items()
        if doubt
    ]
    messages += [*spectrum.omissions, *_left_out(spectrum.passed)]
    if spurious:
        short = f", so the list has only {len(found)}" if len(found) < count else ""
        messages.append(
            f"{_named(spurious)} and the states above: left out, because they lie past the "
            f"maximum of the energy along their ladder{short}"
        )
    if value != 1 and (meaning := meaning_of_alpha(result.system)):
        scaled = "" if result.hamiltonian.shows_alpha else " Here alpha scales them."
        messages.insert(0, f"alpha is {alpha}, not 1. {meaning}{scaled}")
    if not spectrum.is_bounded_below and not spectrum.is_truncated:
        messages.append(
            "a frequency is not positive, so no level is lowest: they are listed by their quanta, "
            "and heights are above the first"
        )
    for message in messages:
        warnings.warn(message, KatoFormWarning, stacklevel=2)
    return found


def _left_out(holes: Sequence[Hole]) -> list[str]:
    messages = [
        f"{', '.join(map(ket, hole.states))}: left out, because {hole.reason}"
        for hole in holes[:_MOST_EXPLAINED]
    ]
    if others := [ket(state) for hole in holes[_MOST_EXPLAINED:] for state in hole.states]:
        more = f" (and {len(others) - 20} more)" if len(others) > 20 else ""
        messages.append(f"{', '.join(others[:20])}{more}: left out too, because they meet poles")
    return messages


def check_choices(count: int, resum: str) -> None:
    if resum not in METHODS:
        raise InputError(f"resum must be one of {', '.join(METHODS)}, not {resum!r}")
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"count must be from 1 to {MAX_COUNT}, not {count}")


def as_json(found: Sequence[Level], **settings: object) -> str:
    rows = ",\n".join(f"  {json.dumps(asdict(level), ensure_ascii=False)}" for level in found)
    return f'{json.dumps(settings)[:-1]}, "levels": [\n{rows}\n]}}\n'


def as_csv(found: Sequence[Level]) -> str:
    columns = ["energy", "error", "label", "name", "weight", "order", "trusted", "warning"]
    columns += ["above_lowest", "above_lowest_error", "rough"]
    columns += ["frame", "modulo"] * bool(found[0].frame)
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(asdict(x) | {"modulo": " ".join(map(str, x.modulo))} for x in found)
    return text.getvalue()


def as_text(found: Sequence[Level], result: Result, alpha: str, resum: str) -> str:
    unit = f" in {result.system.unit}" if result.system and result.system.unit else ""
    how = METHODS[resum] + (", stopped at the smallest term" if resum == "none" else "")
    if basis := max(level.basis for level in found):
        how = f"{METHODS['none']}, in a basis truncated to {basis} states"
    ground = found[0]
    energy = "quasi-energy" if ground.frame else "energy"
    height = "above lowest" if ground.listed == "lowest" else "minus first"
    table = [["level", energy, "error", height, "error", "order", ""]] + [
        [
            level.label,
            _rounded(level.energy, level.error),
            f"{level.error:.1e}",
            "" if level is ground else _rounded(level.above_lowest, level.above_lowest_error),
            "" if level is ground else f"{level.above_lowest_error:.1e}",
            str(level.order),
            ("rough" if level.rough else "") if level.trusted else "not trusted",
        ]
        for level in found
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    at = f" at alpha = {alpha}" * (result.hamiltonian.shows_alpha or alpha != "1")
    title = "Quasi-energies" if ground.frame else "Levels"
    lines = [f"{title}{unit}{at}, from order {result.order}: {how}"]
    if result.digits:
        lines.append(
            f"The result is inexact, with {result.digits} digits. The errors allow for that."
        )
    if ground.frame:
        lines.append(f"They are {frame_of(ground)}.")
    if ground.listed != "lowest":
        lines.append(_LISTED[ground.listed])
    if (space := undriven((result.system or result).hamiltonian[0].space))[0].name:
        lines.append(f"States are |{','.join(space.names)}>.")
    lines += [*filter(None, [meaning_of_alpha(result.system)]), ""]
    lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join(lines) + "\n"


def frame_of(level: Level) -> str:
    return described(level.frame, [f"{x:.12g}" for x in level.modulo])


def _rounded(value: float, error: float) -> str:
    """To the second digit of the error."""
    decimals = 1 - floor(log10(error)) if error else 1
    if abs(value) >= 1e15 or decimals > 20:
        return f"{value:.15g}"
    return f"{value:.{max(decimals, 1)}f}"


def _named(some: Sequence[Level]) -> str:
    more = f" (and {len(some) - 4} more)" if len(some) > 4 else ""
    return ", ".join(level.label for level in some[:4]) + more
