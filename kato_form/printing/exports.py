"""A result or a series in any of the output formats."""

from __future__ import annotations

import os
from pathlib import Path

from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.garbage import seldom_collected
from kato_form.modes.mechanics import QUANTUM, Mechanics
from kato_form.operators import Series
from kato_form.printing.document import latex_document
from kato_form.printing.languages import form_program, mathematica_source, sympy_source
from kato_form.printing.layout import shows_alpha
from kato_form.printing.report import contents_text, result_text
from kato_form.printing.sections import result_contents, series_contents
from kato_form.results.editing import truncated
from kato_form.results.result import Result
from kato_form.results.storage import described_space, laid_out, to_json
from kato_form.results.terms import series_to_json
from kato_form.spectroscopy import anharmonic_constants, has_spectrum

FORMATS = ("text", "json", "latex", "sympy", "mathematica", "form")
_ENDINGS = {
    ".txt": "text",
    ".json": "json",
    ".tex": "latex",
    ".py": "sympy",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".frm": "form",
}
_WRITERS = {
    "text": contents_text,
    "latex": latex_document,
    "sympy": sympy_source,
    "mathematica": mathematica_source,
    "form": form_program,
}


def format_for(path: str | os.PathLike[str]) -> str:
    """The format that a file's ending stands for."""
    if (ending := Path(path).suffix.lower()) not in _ENDINGS:
        raise InputError(
            f"cannot tell a format from the name {path}: "
            f"end it in one of {', '.join(_ENDINGS)}, or give --format"
        )
    return _ENDINGS[ending]


@seldom_collected()
def export(result: Result, format: str, *, order: int | None = None, full: bool = False) -> str:
    """The result through α**order. Only text is ever abridged, and not when `full`."""
    _check(format)
    if order is not None:
        result = truncated(result, order)
    if format == "json" and has_spectrum(result):
        return to_json(result, spectroscopy=anharmonic_constants(result).to_json())
    if format == "json":
        return to_json(result)
    if format == "text":
        return result_text(result, full=full)
    return _WRITERS[format](result_contents(result))


def save(result: Result, path: str | os.PathLike[str]) -> None:
    write_atomically(Path(path), export(result, format_for(path), full=True))


def export_series(name: str, series: Series, format: str, mechanics: Mechanics = QUANTUM) -> str:
    """Every term of one series."""
    _check(format)
    if format == "json":
        data: dict[str, object] = {"name": name, "order": series.order}
        if names := series.complex_parameters:
            data["complex"] = sorted(names)
        data |= described_space(Series(series, shows_alpha=shows_alpha(series)))
        return laid_out({**data, "terms": series_to_json(series)})
    return _WRITERS[format](series_contents(name, series, mechanics))


def _check(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}: choose from {', '.join(FORMATS)}")
