"""Results as text for reading: the first orders in full, and a line about each of the rest."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.printing.fractions import count_quotients, counted_modes
from kato_form.printing.layout import Notation, basis_for, is_one_state, shows_alpha
from kato_form.printing.legends import legend
from kato_form.printing.sections import Contents, Section, one_line, result_contents
from kato_form.printing.static import static_space
from kato_form.printing.text import WIDTH, TextStyle, decimal, equation, raised
from kato_form.results.result import Result
from kato_form.scalars.evaluation import to_ball
from kato_form.spectroscopy import anharmonic_constants, has_spectrum

# The orders that the paper prints, as long as each fits on about a screen.
_HIGHEST_SHOWN = 4
_MOST_TERMS = 120
_MOST_CHARACTERS = 4000
# So many cannot fit, and are not spelled to find that out.
_MOST_QUOTIENTS = 2000
_COLUMNS = 7
_TITLES = {
    "hamiltonian": "Effective Hamiltonian",
    "generator": "Generator",
    "observables": "Observable {0}, transformed as U† {0} U",
    "integrals": "Integral {0}, transformed as U {0} U†",
    "series": "Series {0}",
}


def result_text(result: Result, *, full: bool) -> str:
    contents = result_contents(result)
    decimals = _uses_decimals(result) and not full
    blocks = [_header(contents)]
    blocks += [list(_section(s, contents, full, decimals)) for s in contents.sections]
    if has_spectrum(result):
        blocks.append(list(_spectrum(result)))
    if not full and (omissions := list(_omissions(contents, decimals))):
        blocks.append([f"{' '.join(omissions)} --full prints every term exactly."])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def contents_text(contents: Contents) -> str:
    lines = [*_header(contents), ""] if contents.header else []
    lines += [line for section in contents.sections for line in _section(section, contents)]
    return "".join(f"{line}\n" for line in lines)


def _header(contents: Contents) -> list[str]:
    spell = TextStyle(Notation(), contents.parameters).spelled
    rows = contents.header + [("Notation", x) for x in contents.notation(spell)]
    margin = max(len(label) for label, _ in rows) + 2
    return [
        textwrap.fill(
            text,
            WIDTH,
            initial_indent=f"{label}:".ljust(margin),
            subsequent_indent=" " * margin,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in rows
    ]


def is_abridged(result: Result) -> bool:
    """Whether the default text leaves out terms, or digits of them."""
    return any(_omissions(result_contents(result), _uses_decimals(result)))


def _uses_decimals(result: Result) -> bool:
    return result.system is not None and result.system.unit == "cm-1"


def _style(series: Series, contents: Contents, decimals: bool) -> TextStyle:
    notation = Notation.of(series, basis_for(series, contents.mechanics))
    return TextStyle(notation, contents.parameters, decimals, contents.shows_alpha)


def _orders_shown(series: Series, style: TextStyle) -> int:
    for order, operator in enumerate(series):
        if operator and (
            order > _HIGHEST_SHOWN
            or len(operator) > _MOST_TERMS
            or count_quotients(operator) > _MOST_QUOTIENTS
            or sum(len(p) for row in style.pieces(operator) for p in row) > _MOST_CHARACTERS
        ):
            return order
    return len(series)


def _omissions(contents: Contents, decimals: bool) -> Iterator[str]:
    summarized = rounded = False
    for _, _, series in contents.sections:
        style = _style(series, contents, decimals)
        shown = _orders_shown(series, style)
        summarized |= shown < len(series)
        parts = (group for order in range(shown) for group in style.notation.groups(series[order]))
        rounded |= any(style.rounds(value) for group in parts for value, _ in group.terms)
    if summarized:
        yield "Higher orders are summarized."
    if rounded:
        yield "Long fractions are shown as decimals."


def _section(
    section: Section, contents: Contents, full: bool = True, decimals: bool = False
) -> Iterator[str]:
    kind, name, series = section
    style = _style(series, contents, decimals)
    first = 0 if contents.shows_alpha else section.first_order
    shown = len(series) if full else _orders_shown(series, style)
    yield f"{_TITLES[kind].format(one_line(name))}{_legend(style, contents)}:"
    symbol = "H\u0303" if kind == "hamiltonian" else one_line(name)
    yield from equation(symbol, style.rows(series, shown, first))
    if shown < len(series):
        yield ""
    for order in range(shown, len(series)):
        label = str(first + order).rjust(len(str(first + series.order)))
        yield f"  order {label}: {_summary(series[order], style)}"


def _legend(style: TextStyle, contents: Contents) -> str:
    if is_one_state(contents.sample.space):
        return ""
    if contents.has_names:
        return legend(contents.sample.space, style.notation.basis, style.spelled, "{}", "ħ")
    a, number, action = map(style.letter, "aNJ")
    return {
        "entries": ", in the eigenbasis of H0",
        "ladder": ", in Wick order",
        "commuting": f", with commuting {a} and {a}†",
        "number": f", with {number} = {a}†{a}",
        "action": f", in the actions {action} = ħ {a}†{a}",
        "plain action": f", in the actions {action} = {a}†{a}",
    }[style.notation.basis]


def _summary(operator: AnyOperator, style: TextStyle) -> str:
    space, parts = static_space(operator.space), style.notation._replace(basis="ladder").terms
    if not (terms := [pair for part in parts(operator) for pair in part.terms.items()]):
        return "0"
    facts = [f"{len(terms)} term{'s' * (len(terms) > 1)}"]
    counted = [f"N({name})" for name in sorted(counted_modes(operator))]
    if any(value.is_apart for value in operator.coefficients.values()):
        count = count_quotients(operator)
        facts.append(f"{count} quotient{'s' * (count > 1)}")
    if style.notation.basis != "entries":
        powers = sorted({Fraction(term.half_hbar, 2) for term, _ in terms})
        if any(powers):
            ends = dict.fromkeys(raised("ħ", n) or "ħ⁰" for n in (powers[0], powers[-1]))
            facts.append(" to ".join(ends))
        if not any(mode.size for mode in space):
            facts.append(f"degree {max(space.degree(term) for term, _ in terms)}")
    if names := sorted(operator.parameters) + counted:
        facts.append(f"depends on {', '.join(names)}")
    else:
        term, value = max(terms, key=lambda pair: _size(pair[1]))
        largest = value * space.letters(term, "ladder")[0]
        facts.append(f"largest coefficient {decimal(largest, 4)}")
    return ", ".join(facts)


def _size(value: Scalar) -> Any:
    return abs(to_ball(value, 24)).mid()


def _spectrum(result: Result) -> Iterator[str]:
    constants = anharmonic_constants(result)
    size = len(constants.frequencies)
    orders = "α², at α = 1" if shows_alpha(result.hamiltonian) else "2"
    yield f"Anharmonic constants X_ij in cm⁻¹, from the orders through {orders}:"
    yield "E = E0 + Σ ω_i (n_i + 1/2) + Σ_{i≥j} X_ij (n_i + 1/2)(n_j + 1/2)"
    if constants.deperturbed:
        yield "These values are deperturbed: they leave out the resonant couplings that are kept."
        yield "`kato-form spectrum` includes them."
    if len(set(constants.frequencies)) < size:
        yield "A degenerate mode is listed by its Cartesian components, not by l."
    for start in range(0, size, _COLUMNS):
        columns = range(start, min(start + _COLUMNS, size))
        yield "\n  mode" + "".join(f"{j + 1:>13}" for j in columns)
        for i in range(start, size):
            row = (f"{float(constants.x[i][j]):13.4f}" for j in columns if j <= i)
            yield f"{i + 1:>6}" + "".join(row)
    yield f"\n  mode{'harmonic':>13}{'fundamental':>13}"
    for i, pair in enumerate(zip(constants.frequencies, constants.fundamentals, strict=True)):
        yield f"{i + 1:>6}" + "".join(f"{float(value):13.3f}" for value in pair)
