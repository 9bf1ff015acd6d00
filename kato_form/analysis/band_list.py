"""The bands of a spectrum, and their tables."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import groupby
from operator import add
from pathlib import Path
from typing import Any

from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.results.storage import laid_out

TABLES = {".txt": "text", ".json": "json", ".csv": "csv"}
PICTURES = (".png", ".pdf", ".svg")
_KINDS = ("fundamental", "overtone", "combination")
# Text leaves out the smaller shares of a mixture.
_SMALLEST_SHOWN = 0.005


@dataclass(frozen=True)
class Band:
    """Energies are above the ground state. `deperturbed` leaves out the couplings of the polyad."""

    label: str
    energy: float
    intensity: float | None
    harmonic: float
    deperturbed: float
    kind: str
    # The vibrational angular momentum, in a linear molecule.
    l: int | None  # noqa: E741
    # A number that the bands of a polyad share, and the weights of its states in this band.
    polyad: int | None
    mixing: Mapping[str, float]
    # Whether its polyad lacks states that have too many quanta.
    is_cut: bool
    # What the highest order adds to the energy, in a result past order 2.
    last_order: float | None


@dataclass(frozen=True, repr=False)
class BandList:
    """`zero_point_energy` includes Watson's term, unless `watson` is None."""

    name: str
    order: int
    unit: str
    intensity_unit: str
    observables: tuple[str, ...]
    # The label of the state from which the bands start.
    ground: str
    zero_point_energy: float
    watson: float | None
    bands: tuple[Band, ...]
    warnings: tuple[str, ...]

    @property
    def intensity_title(self) -> str:
        return self.intensity_unit or " + ".join(f"|<{name}>|^2" for name in self.observables)

    def export(self, format: str = "text") -> str:
        """As text, json or csv."""
        if format == "json":
            return laid_out({**vars(self), "bands": [vars(band) for band in self.bands]})
        if format == "csv":
            return _csv(self.bands)
        if format == "text":
            return "".join(f"{line}\n" for line in _text(self))
        raise InputError(f"unknown format {format!r}: choose from {', '.join(TABLES.values())}")

    def plot(self, width: float | None = None, window: tuple[float, float] | None = None) -> Any:
        """A Matplotlib figure, with lines of this full width at half height, over this window."""
        from kato_form.analysis.band_plot import draw_bands

        return draw_bands(self, width, window)

    def save(self, path: str | os.PathLike[str], **look: Any) -> None:
        """Write a table or a plot, as the file's ending says. `look` is as for `plot`."""
        path = Path(path)
        if (ending := checked_ending(path)) in TABLES:
            write_atomically(path, self.export(TABLES[ending]))
        else:
            picture = io.BytesIO()
            self.plot(**look).savefig(picture, format=ending[1:], dpi=150)
            write_atomically(path, picture.getvalue())

    def __repr__(self) -> str:
        return self.export().rstrip()


def checked_ending(path: Path) -> str:
    if (ending := path.suffix.lower()) not in (*TABLES, *PICTURES):
        raise InputError(
            f"cannot tell a format from the name {path}: "
            f"end it in one of {', '.join((*TABLES, *PICTURES))}, or give --format"
        )
    return ending


def _csv(bands: Sequence[Band]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, [field.name for field in fields(Band)], lineterminator="\n")
    writer.writeheader()
    for band in bands:
        mixing = "; ".join(f"{weight:.4f} {label}" for label, weight in band.mixing.items())
        writer.writerow(vars(band) | {"mixing": mixing})
    return text.getvalue()


def _text(spectrum: BandList) -> Iterator[str]:
    bands, is_molecule = spectrum.bands, spectrum.unit == "cm-1"
    position = "{:.3f}".format if is_molecule else "{:#.9g}".format
    strength = "{:.4f}".format if spectrum.intensity_unit else "{:.5e}".format
    unit = f" in {spectrum.unit}" * bool(spectrum.unit)
    yield f"Bands{unit} above the ground state, from the plain sum through order {spectrum.order}"
    yield _zero_point(spectrum, position(spectrum.zero_point_energy))
    if not spectrum.observables:
        yield "No intensities: " + (
            "the input has no dipole surface. A .fchk or a CFOUR folder has one."
            if is_molecule
            else "name an operator with --observable."
        )
    columns: dict[str, Any] = {
        "harmonic": lambda band: position(band.harmonic),
        "anharmonic": lambda band: position(band.energy),
    }
    if spectrum.observables:
        columns[spectrum.intensity_title] = lambda band: (
            "" if band.intensity is None else strength(band.intensity)
        )
    if bands[0].last_order is not None:
        columns["last order"] = lambda band: f"{band.last_order:.3g}"
    if any(band.polyad or band.is_cut for band in bands):
        columns["polyad"] = lambda band: f"{band.polyad or ''}{'*' * band.is_cut}"
    rows = []
    for kind in _KINDS:
        if own := [band for band in bands if band.kind == kind]:
            rows += [[], [f"{kind.capitalize()}s", *columns]]
            rows += [[band.label, *(cell(band) for cell in columns.values())] for band in own]
    yield from _aligned(rows)
    if any(band.is_cut for band in bands):
        yield "\n* Its couplings to states with more quanta are left out. --polyads whole has them."
    yield from _polyad_tables(bands, position)


def _polyad_tables(bands: Sequence[Band], position: Any) -> Iterator[str]:
    rows, mixtures = [], []
    mixed = sorted((band for band in bands if band.polyad), key=lambda band: band.polyad or 0)
    for number, members in groupby(mixed, key=lambda band: band.polyad):
        rows += [[], [f"Polyad {number}", "deperturbed", "anharmonic"]]
        mixtures += ["", "  mixing"]
        for band in members:
            rows.append([band.label, position(band.deperturbed), position(band.energy)])
            shares = (f"{w:.1%} {x}" for x, w in band.mixing.items() if w >= _SMALLEST_SHOWN)
            mixtures.append(f"  {', '.join(shares)}")
    yield from map(add, _aligned(rows), mixtures)


def _zero_point(spectrum: BandList, energy: str) -> str:
    if spectrum.unit != "cm-1":
        return f"The ground state, labelled {spectrum.ground}, is at {energy}"
    if spectrum.watson is None:
        return f"Zero-point energy: {energy}, without Watson's term, which needs A, B and C"
    return f"Zero-point energy: {energy}, with Watson's term of {spectrum.watson:.3f}"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first column to the left, and the others to the right. An empty row is a blank line."""
    widths = [max(map(len, column)) for column in zip(*filter(None, rows), strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=False)
        yield "  ".join(x.rjust(n) if k else x.ljust(n) for k, (x, n) in enumerate(cells)).rstrip()
