"""Figure 1: time against order, as a table and as pictures."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kato_form.files import write_atomically
from kato_form.paper.timing import CURVES, SYSTEMS, Measurement, Point

Outcomes = Mapping[Point, Measurement]

# Colours from Okabe and Ito's palette; the markers keep the curves apart in grey print too.
_STYLES = {
    "explicit": ("Kato, explicit", "#0072B2", "o"),
    "van-vleck": ("Van Vleck", "#009E73", "s"),
    "magnus": ("Magnus", "#E69F00", "^"),
    "default": ("Kato, default", "#D55E00", "D"),
}
_COLUMNS = (
    *("system", "curve", "method", "algorithm", "order", "status", "seconds"),
    *("peak_memory_bytes", "terms", "workers", "form_version", "time_limit"),
)


def write_figure(outcomes: Outcomes, folder: Path) -> list[Path]:
    """The pictures are left out while nothing has been measured."""
    contents: dict[str, str | bytes] = {"csv": _table(outcomes)}
    if any(measurement.seconds for measurement in outcomes.values()):
        figure = draw(outcomes)
        for ending in ("png", "pdf"):
            stream = io.BytesIO()
            figure.savefig(stream, format=ending, dpi=150)
            contents[ending] = stream.getvalue()
    for ending, content in contents.items():
        write_atomically(folder / f"figure1.{ending}", content)
    return [folder / f"figure1.{ending}" for ending in contents]


def _table(outcomes: Outcomes) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for point in sorted(outcomes, key=lambda p: (p.system, list(CURVES).index(p.curve), p.order)):
        measurement = outcomes[point]
        extra = {"method": CURVES[point.curve][0], "peak_memory_bytes": measurement.peak_memory}
        writer.writerow({**vars(point), **vars(measurement), **extra})
    return stream.getvalue()


def draw(outcomes: Outcomes) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter

    figure = Figure(figsize=(9.5, 5.2), layout="constrained")
    panels = figure.subplots(1, len(SYSTEMS), sharex=True, sharey=True, squeeze=False)[0]
    orders = sorted({point.order for point in outcomes})
    for panel, (system, title) in zip(panels, SYSTEMS.items(), strict=True):
        for curve, (_, colour, marker) in _STYLES.items():
            row = {
                p.order: m for p, m in outcomes.items() if (p.system, p.curve) == (system, curve)
            }
            times = {order: m.seconds for order, m in sorted(row.items()) if m.seconds}
            style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 4.5}
            panel.plot(list(times), list(times.values()), label=_legend(curve, row), **style)
        panel.set(title=title, xlabel="Perturbation order", yscale="log")
        panel.xaxis.set_major_locator(FixedLocator(orders, nbins=10))
        panel.grid(alpha=0.3)
        panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), fontsize=9, frameon=False)
    low, high = panels[0].get_ylim()
    # Less than a decade would magnify noise.
    panels[0].set_ylim(low, max(high, 10 * low))
    if high < 300 * low:
        panels[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panels[0].yaxis.set_major_formatter("{x:g}")
    panels[0].yaxis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel("Wall time, s")
    figure.supxlabel(_caption(outcomes), fontsize=9, color="0.35")
    return figure


def _legend(curve: str, row: Mapping[int, Measurement]) -> str:
    label = _STYLES[curve][0]
    algorithms = dict.fromkeys(m.algorithm for _, m in sorted(row.items()) if m.seconds)
    if curve == "default" and algorithms:
        label += f" ({', '.join(algorithms)})"
    cut = [order for order, m in row.items() if m.status == "timed-out"]
    if cut:
        label += f"; order {min(cut)} took over {row[min(cut)].time_limit:g} s"
    return label


def _caption(outcomes: Outcomes) -> str:
    measured = [m for m in outcomes.values() if m.seconds]
    versions = ", ".join(sorted({m.form_version for m in measured}))
    workers = ", ".join(map(str, sorted({m.workers or 1 for m in measured})))
    return f"Each point is one whole command, with start-up. {versions}; workers: {workers}."
