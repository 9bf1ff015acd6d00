"""The rows of a header that name the drive and the frame, and say what a driven result means."""

from __future__ import annotations

from collections.abc import Iterator

from kato_form.modes.drive import Drive
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, Series
from kato_form.printing.static import static_space
from kato_form.printing.waves import spelled_number, time_of
from kato_form.results.editing import parameters_of
from kato_form.results.result import Result
from kato_form.scalars.spelling import signed_sum, sum_text

_AT_REST = "Frame", "that of the input, with no rotation"


def series_rows(series: Series) -> Iterator[tuple[str, str]]:
    if len(series) and series[0].space.drives:
        yield from (_drive_row(series[0].space), _AT_REST)


def result_rows(result: Result) -> Iterator[tuple[str, str]]:
    if (frame := result.frame) is None:
        return
    (t,), name, hbar = time_of(frame.space), frame_name(result), has_hbar(result)
    # The result's own drives may be at fractions of the frequencies that were typed.
    yield _drive_row(result.system.space if result.system else frame.space)
    effective = f"U† H U - i{' hbar' * hbar} U† dU/d{t}"
    if frame:
        rotation = f"R = exp(-i {name} {t}{'/hbar' * hbar})"
        yield "Frame", f"rotating, {rotation} with {name} = {_frame_text(frame)}"
        meaning = (
            f"H\u0303 = R† ({effective}) R - {name}. A state of H is U R times one of H\u0303. "
            "G, and each observable or integral X after its transformation, are given as R† G R "
            "and R† X R."
        )
    else:
        yield _AT_REST
        meaning = f"H\u0303 = {effective}. A state of H is U times one of H\u0303."
    meaning += f" U, G and the observables depend on {t}: that is the micromotion."
    if not result.mechanics.has_states:
        meaning += " Read this in the classical limit, where each transformation is canonical."
    yield "Meaning", meaning
    if any(h.space.frequency(term) for h in result.hamiltonian for term in h.coefficients):
        yield "Note", f"H\u0303 still depends on {t}: no rotation removes a slow drive or a beat."


def frame_name(result: Result) -> str:
    """F is also a common name for the strength of a drive."""
    name = "F"
    while name in parameters_of(result):
        name += "_R"
    return name


def has_hbar(result: Result) -> bool:
    if result.system:
        return bool(result.system.hbar_power)
    return any(term.half_hbar for h in result.hamiltonian for term in h.coefficients)


def _drive_row(space: Space) -> tuple[str, str]:
    tones = list(map(_tone, space.drives.values()))
    noun = "frequencies" if tones[1:] else "frequency"
    return "Drive", f"{noun} {', '.join(tones)}; the time is {time_of(space)[0]}"


def _tone(drive: Drive) -> str:
    value = sum_text(spelled_number(drive.frequency, decimals=True))
    spellings = {value, str(drive.frequency), f"({drive.frequency})"}
    return value if drive.name in spellings else f"{drive.name} = {value}"


def _frame_text(frame: AnyOperator) -> str:
    """In ASCII, as it would be typed."""
    terms = []
    for term, value in frame.coefficients.items():
        spelled = spelled_number(value, decimals=True)
        speed = f"({sum_text(spelled)})" if spelled[1:] else sum_text(spelled)
        terms.append(f"{speed}*{'hbar*' * bool(term.half_hbar)}{_count(frame.space, term)}")
    return signed_sum(text.removeprefix("1*") for text in terms)


def _count(space: Space, term: Term) -> str:
    place, (letter, *_) = term.factors[0][0], static_space(space).letters(term, "ladder")[1]
    if not space[place].size or letter.shape == "number":
        return f"N({space.names[place]})"
    if not letter.entry:
        return letter.code
    return (letter.stem + "[{},{}]" if letter.stem else "|{}><{}|").format(*letter.entry)
