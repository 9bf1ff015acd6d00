"""A picture of a spectrum: broadened lines above, and below them a stick for each band."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from kato_form.errors import InputError

if TYPE_CHECKING:
    from kato_form.analysis.band_list import Band, BandList

_COLOURS = {"fundamental": "#1f5fa8", "overtone": "#d1701a", "combination": "#2c8c5a"}
_MOST_LABELS = 36
# Bands weaker than this share of the strongest are not drawn as sticks.
_FAINTEST = 1e-5
_POINTS = 4000


def draw_bands(
    spectrum: BandList, width: float | None, window: tuple[float, float] | None
) -> Figure:
    heights = {x.label: (x.intensity or 0) if spectrum.observables else 1.0 for x in spectrum.bands}
    floor = _FAINTEST * max(heights.values())
    if floor <= 0:
        raise InputError("no band has any intensity, so there is nothing to plot")
    seen = [band for band in spectrum.bands if heights[band.label] > floor]
    start, end = window or _window(seen)
    if not (isfinite(end - start) and start != end):
        raise InputError(f"the window needs two different, finite energies, not {start} {end}")
    low, high = sorted((start, end))
    width = float(f"{(high - low) / 300:.1g}") if width is None else width
    if not (isfinite(width) and width > 0):
        raise InputError(f"the width must be positive, not {width}")
    if not (shown := [band for band in seen if low <= band.energy <= high]):
        raise InputError(f"no band with any intensity lies between {low:g} and {high:g}")

    figure = Figure(figsize=(11, 6.2), layout="constrained")
    names, curve, *below = figure.subplots(
        3 if spectrum.observables else 2,
        sharex=True,
        height_ratios=[1.15, 3, 1.5][: 3 if spectrum.observables else 2],
    )
    figure.get_layout_engine().set(h_pad=0.01, hspace=0, rect=(0.005, 0, 0.99, 0.98))  # type: ignore[union-attr, call-arg]
    unit = spectrum.unit.replace("cm-1", "cm⁻¹")
    title = f"order {spectrum.order}, Lorentzian lines of width {width:g} {unit}".strip()
    names.set_title(", ".join(filter(None, (spectrum.name[:80], title))), parse_math=False)
    # Each centre is a point of the curve, so that narrow lines reach their height.
    energies = np.union1d(np.linspace(low, high, _POINTS), [band.energy for band in shown])
    profile = np.zeros_like(energies)
    for band in seen:
        profile += heights[band.label] / (1 + (2 * (energies - band.energy) / width) ** 2)
    curve.fill_between(energies, profile, color="0.25", alpha=0.1, linewidth=0)
    curve.plot(energies, profile, color="0.15", linewidth=1)
    curve.set(xlim=(start, end), ylim=(0, 1.04 * profile.max()))
    quantity = f"intensity ({spectrum.intensity_title})"
    curve.set_ylabel(quantity if below else "bands, all drawn alike", parse_math=False)
    for axes in (curve, *below):
        _draw_sticks(axes, shown, heights)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in below:
        axes.set(yscale="log", ylabel="log scale")
        axes.set_ylim(min(heights[x.label] for x in shown) / 4, 3 * profile.max())
    last = (curve, *below)[-1]
    last.set_xlabel("wavenumber (cm⁻¹)" if unit == "cm⁻¹" else f"energy {unit}".strip())
    figure.legend(
        *curve.get_legend_handles_labels(), loc="outside lower right", ncols=3, frameon=False
    )
    ranked = sorted(shown, key=lambda band: (-heights[band.label], band.kind != "fundamental"))
    labelled = sorted(ranked[:_MOST_LABELS], key=lambda band: band.energy)
    for band in labelled:
        top = np.interp(band.energy, energies, profile)
        curve.vlines(band.energy, top, curve.get_ylim()[1], color="0.82", linewidth=0.5, zorder=0)
    _draw_labels(names, labelled, low, high)
    figure.align_ylabels()
    return figure


def _window(bands: Sequence[Band]) -> tuple[float, float]:
    low, high = bands[0].energy, bands[-1].energy
    margin = max(high - low, abs(high) / 10) / 16 or 1
    return low - margin if low <= 0 else max(low - margin, 0), high + margin


def _draw_sticks(axes: Any, bands: Sequence[Band], heights: dict[str, float]) -> None:
    for place, (kind, colour) in enumerate(_COLOURS.items()):
        if own := [band for band in bands if band.kind == kind]:
            tops = [heights[band.label] for band in own]
            style = {"linewidth": 1.4, "label": f"{kind}s", "zorder": 5 - place}
            axes.vlines([band.energy for band in own], 0, tops, colour, **style)


def _draw_labels(axes: Any, bands: Sequence[Band], low: float, high: float) -> None:
    """In a row, each as near to its band as its neighbours allow, with a line that leads there."""
    step = (high - low) / (2 * _MOST_LABELS)
    offsets = step * np.arange(len(bands))
    starts = np.array([band.energy for band in bands]) - offsets
    # The nearest rising sequence, in least squares.
    means = [[starts[j : k + 1].mean() for k in range(j, len(bands))] for j in range(len(bands))]
    rising = [max(min(means[j][i - j :]) for j in range(i + 1)) for i in range(len(bands))]
    places = np.clip(rising, low + step / 2, high - step / 2 - offsets[-1]) + offsets
    for band, place in zip(bands, places, strict=True):
        axes.plot([band.energy, place, place], [0, 0.17, 0.21], color="0.7", linewidth=0.5)
        style = {"rotation": 90, "ha": "center", "va": "bottom", "size": 8.5, "parse_math": False}
        axes.text(place, 0.25, band.label, color=_COLOURS[band.kind], **style)
    axes.set_ylim(0, 1)
    axes.set_axis_off()
