"""Pictures of a result: its levels against α, and the growth of their series."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import log, nan
from pathlib import Path
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from kato_form.analysis.branches import compare
from kato_form.analysis.levels import METHODS, check_choices, frame_of
from kato_form.analysis.spectrum import Level, Spectrum
from kato_form.analysis.values import Value, planck, prepared, real_number
from kato_form.errors import InputError
from kato_form.files import check_writable, write_atomically
from kato_form.operators import Scalar
from kato_form.results.result import Result
from kato_form.systems.shift_partition import ShiftPartition

PANELS = ("both", "levels", "growth")
ENDINGS = (".png", ".pdf", ".svg")
_POINTS, _POINTS_IF_TRUNCATED = 61, 25


class Curve(NamedTuple):
    level: Level
    label: str
    colour: str


def plot(
    result: Result,
    path: str | Path | None = None,
    *,
    alpha: Value | None = None,
    hbar: Value = 1,
    parameters: Mapping[str, Value] | None = None,
    count: int = 10,
    resum: str = "none",
    panel: str = "both",
) -> Figure:
    """Draw the lowest levels against α, and the growth of their coefficients.

    Args:
        path: A .png, .pdf or .svg file in which to save the figure.
        alpha: Plot from 0 to here. By default, as far as half of the levels can be trusted.
        panel: "levels", "growth" or "both".
        result, hbar, parameters, count, resum: As for `levels`.

    Returns:
        The Matplotlib figure.

    Example:
        >>> figure = plot(block_diagonalize("quartic", 6), "quartic.png", alpha=0.01, count=2)
        >>> [float(line.get_ydata()[0]) for line in figure.axes[0].lines]  # n + 1/2 at alpha = 0
        [0.5, 1.5]
    """
    check_choices(count, resum)
    if panel not in PANELS:
        raise InputError(f"panel must be one of {', '.join(PANELS)}, not {panel!r}")
    if path is not None:
        if Path(path).suffix.lower() not in ENDINGS:
            raise InputError(f"cannot write {path}: a plot's name ends in {', '.join(ENDINGS)}")
        check_writable(Path(path))
    result = prepared(result, parameters, numeric=True)
    spectrum = Spectrum(result, planck(result, hbar))
    end = _reach(spectrum, count, resum) if alpha is None else float(real_number(alpha, "alpha"))
    if not end:
        raise InputError("the plot goes from 0 to alpha, so alpha cannot be 0")
    lowest, _ = spectrum.lowest(Scalar(Fraction(end) / 1000), count, "none")
    if spectrum.is_truncated:
        if panel == "growth":
            raise InputError("the levels of an infinite block have no series whose growth to draw")
        # Which end of the spectrum they are taken from shows only where they are coupled.
        panel, (lowest, _) = "levels", spectrum.lowest(Scalar(Fraction(end)), count, "none")
    curves = _multiplets(spectrum, lowest)
    figure = Figure(figsize=(12 if panel == "both" else 7, 5), layout="constrained")
    name = f"{result.system.name}, " if result.system else ""
    frame = wrap(f"Quasi-energies {frame_of(lowest[0])}", 60, max_lines=2) * bool(lowest[0].frame)
    figure.suptitle("\n".join([f"{name[:80]}order {result.order}", *frame]), parse_math=False)
    panels = list(figure.subplots(1, 2 if panel == "both" else 1, squeeze=False)[0])
    if panel != "growth":
        _draw_levels(panels[0], spectrum, curves, end, resum)
        unit = result.system.unit if result.system else ""
        shows_alpha = result.hamiltonian.shows_alpha
        panels[0].set_xlabel("α" if shows_alpha else "α, a factor on the small parameters")
        energy = "quasi-energy" if lowest[0].frame else "energy"
        panels[0].set_ylabel(f"{energy} ({unit})" if unit else energy)
    if panel != "levels":
        _draw_growth(panels[-1], spectrum, curves)
    if path is not None:
        picture = io.BytesIO()
        figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
        write_atomically(Path(path), picture.getvalue())
    return figure


def _reach(spectrum: Spectrum, count: int, resum: str) -> float:
    """The first round α at which half of the levels cannot be trusted, or else 1."""
    lowest, _ = spectrum.lowest(Scalar(0), count, "none")
    # A truncated basis costs more at each α, and may settle only once α is large enough.
    was_trusted = not spectrum.is_truncated
    for decade in range(-12 if was_trusted else -3, 3):
        for digits in (10, 20, 50) if spectrum.is_truncated else (10, 15, 20, 25, 30, 40, 50, 70):
            alpha = digits * Fraction(10) ** (decade - 1)
            # The plain sum is cheap, and while it holds, so do the others.
            is_lost = all(
                2 * sum(level.trusted for level in spectrum.follow(lowest, Scalar(alpha), method))
                <= len(lowest)
                for method in dict.fromkeys(["none", resum])
            )
            if is_lost and (was_trusted or alpha >= 1):
                return float(alpha)
            was_trusted |= not is_lost
    return 1.0


def _multiplets(spectrum: Spectrum, levels: list[Level]) -> list[Curve]:
    """Levels with the same series share a line."""
    groups: list[list[Level]] = []
    for level in levels:
        twins = [
            group
            for group in ([] if spectrum.is_truncated else groups)
            if not compare(spectrum.branch(group[0]), spectrum.branch(level))
        ]
        if twins:
            twins[0].append(level)
        else:
            groups.append([level])
    return [
        Curve(group[0], "  ".join(x.label for x in group[:3]) + " …" * (len(group) > 3), f"C{k}")
        for k, group in enumerate(groups)
    ]


def _draw_levels(
    axes: Any, spectrum: Spectrum, curves: list[Curve], end: float, resum: str
) -> None:
    points = _POINTS_IF_TRUNCATED if spectrum.is_truncated else _POINTS
    alphas = np.linspace(0, end, points)
    paths: dict[str, list[Level]] = defaultdict(list)
    starts = [curve.level for curve in curves]
    for alpha in alphas:
        for level in spectrum.follow(starts, Scalar(Fraction(alpha)), resum):
            paths[level.name].append(level)
    sound, any_lost = [], False
    for start, label, colour in curves:
        path = paths[start.name]
        energies, errors = np.array([(level.energy, level.error) for level in path]).T
        # Where levels are taken from another part of the spectrum, they are other levels.
        energies[1:][[level.listed != start.listed for level in path[1:]]] = nan
        trusted = np.array([level.trusted for level in path]) & ~np.isnan(energies)
        first = int(trusted[1:].argmax()) + 1 if spectrum.is_truncated and not trusted[1] else 0
        trusted[:first], trusted[first:] = False, np.logical_and.accumulate(trusted[first:])
        last = first + max(int(trusted.sum()) - 1, 0)
        held = slice(first, last + 1)
        axes.plot(alphas[held], energies[held], color=colour, label=label)
        if first:
            any_lost |= not np.isnan(energies[1:first]).all()
            axes.plot(alphas[: first + 1], energies[: first + 1], ":", color=colour)
        low, high = (np.where(trusted, energies + sign * errors, nan) for sign in (-1, 1))
        axes.fill_between(alphas, low, high, color=colour, alpha=0.25, linewidth=0)
        if last < points - 1:
            any_lost, beyond = True, slice(last, last + points // 12)
            axes.plot(alphas[beyond], energies[beyond], ":o", color=colour, markevery=[0], ms=4)
        sound += list(energies[held] if trusted.any() else energies[-1:])
    margin = 0.08 * (max(sound) - min(sound)) or 0.1 * abs(sound[0]) or 1
    axes.set(xlim=sorted((0, end)), ylim=(min(sound) - margin, max(sound) + margin))
    axes.set_title(f"Levels ({METHODS[resum]}), shaded by their errors", fontsize="medium")
    handles = axes.get_legend_handles_labels()[0][:18][
        :: 1 if starts[0].listed == "highest" else -1
    ]
    if any_lost:
        handles.append(Line2D([], [], color="grey", linestyle=":", label="not trusted"))
    title = _key(spectrum, curves)
    axes.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title=title,
        title_fontsize="small", alignment="left",
    )  # fmt: skip


def _key(spectrum: Spectrum, curves: list[Curve]) -> str:
    """What the forms of label that occur stand for."""
    blocks, labels = spectrum.blocks, " ".join(curve.label for curve in curves)
    space = blocks.space
    names = space.names if space[0].name else [f"n{space.suffix(k)}" for k in range(len(space))]
    shown = ",".join(names if len(names) <= 4 else [*names[:2], "…"])
    block = "block"
    if type(blocks.partition) is ShiftPartition and space.slots == len(space) <= 4:
        rows = (zip(row, names, strict=True) for row in blocks.partition.charges)
        sums = ("+".join(f"{n}" * (n != 1) + x for n, x in row if n) for row in rows)
        block = ",".join(sums).replace("+-", "-").replace("-1n", "-n")
    state = f"|{'row' if space[0].blocks_by == 'rows' else shown}>: mostly this state"
    mixed = f"[{block}]:k: level k of this\n    block, counted from 0"
    return "\n".join([state] * ("|" in labels) + [mixed] * ("[" in labels))


def _draw_growth(axes: Any, spectrum: Spectrum, curves: list[Curve]) -> None:
    """Logarithms are taken exactly, as coefficients soon outgrow a float."""
    for level, _, colour in curves:
        coefficients = enumerate(spectrum.branch(level).coefficients)
        sizes = {k: (float(abs(c).log()) / log(10), c > 0) for k, c in coefficients if k and c != 0}
        axes.plot(list(sizes), [size for size, _ in sizes.values()], color=colour, linewidth=1)
        for positive in (True, False):
            chosen = {k: size for k, (size, sign) in sizes.items() if sign == positive}
            face = colour if positive else "white"
            axes.plot(list(chosen), list(chosen.values()), "o", color=colour, mfc=face, ms=4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0:g}}}$"))
    axes.set(xlabel="order $k$", ylabel="$|E_k|$", xlim=(0, spectrum.blocks.order + 0.5))
    axes.set_title(r"Coefficients of $E = \sum\, E_k\,\alpha^k$", fontsize="medium")
    axes.grid(alpha=0.3)
    signs = [
        Line2D([], [], linestyle="", marker="o", color="grey", mfc=face, ms=4, label=sign)
        for sign, face in (("positive", "grey"), ("negative", "white"))
    ]
    named = [Line2D([], [], color=colour, label=label) for _, label, colour in curves]
    alone = len(axes.figure.axes) == 1
    axes.legend(handles=signs + (named[:10] if alone else []), frameon=False)
