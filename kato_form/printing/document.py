"""Results as a LaTeX document, and as a formula for a notebook."""

from __future__ import annotations

import re
from collections.abc import Iterator

from kato_form.modes.mode import Letter
from kato_form.printing.frames import frame_name, has_hbar
from kato_form.printing.latex import GREEK, LatexStyle, ascii_name, lines, series_latex
from kato_form.printing.layout import Notation, basis_for
from kato_form.printing.legends import legend
from kato_form.printing.sections import Contents, Section, one_line
from kato_form.printing.waves import time_of
from kato_form.results.result import Result

# TeX reads a whole environment into its memory, so a long series takes several.
_LINES_IN_A_DISPLAY = 200
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=20mm]{geometry}
\usepackage{amsmath}
\allowdisplaybreaks
\begin{document}
\raggedright
"""
_SYMBOLS = {"hamiltonian": r"\hat{\widetilde H}", "generator": r"\hat G", "integrals": r"\hat I"}
_TITLES = {
    "hamiltonian": "Effective Hamiltonian",
    "generator": "Generator",
    "observables": r"Observable {}, transformed as $U^\dagger O U$",
    "integrals": r"Integral {}, transformed as $U O U^\dagger$",
    "series": "Series {}",
}
_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_"},
    **{c: rf"\texttt{{\char{ord(c)}}}" for c in '\\{}^~"`'},
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"$\\{name}$" for c, name in GREEK.items()},
    **{"ħ": r"$\hbar$", "†": r"$^\dagger$", "−": "$-$", "⁻": "$^-$", "·": r"$\cdot$"},
    **{"≈": r"$\approx$", "≥": r"$\geq$", "≤": r"$\leq$", "√": r"$\surd$", "×": r"$\times$"},
    **{"…": r"\dots{}", "½": "1/2", "H\u0303": r"$\widetilde H$"},
    **{c: f"$^{n}$" for n, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}


def latex_document(contents: Contents) -> str:
    paragraphs = [f"{label}: {_escaped(text)}" for label, text in contents.header]
    paragraphs += [f"Notation: {text}" for text in _definitions(contents)]
    paragraphs += ["\n".join(_section(section, contents)) for section in contents.sections]
    return _PREAMBLE + "\n\n".join(paragraphs) + "\n\\end{document}\n"


def result_latex(result: Result) -> str:
    """The first orders of the effective Hamiltonian, without the enclosing dollar signs."""
    basis = basis_for(result.hamiltonian, result.mechanics)
    hamiltonian = series_latex(result.hamiltonian, _SYMBOLS["hamiltonian"], basis)
    if not (frame := result.frame):
        return hamiltonian
    name = frame_name(result)
    style = LatexStyle(frame.space, Notation(), {name, *frame.parameters}, False)
    symbol, time = rf"\hat {style.names[name]}", style.names[time_of(frame.space)[0]]
    exponent = rf"-\mathrm{{i}} {symbol} {time}" + r"/\hbar" * has_hbar(result)
    value = " ".join(piece.text for row in style.rows(frame) for piece in row).removeprefix("+ ")
    where = rf"\text{{in the frame }} \hat R = \mathrm{{e}}^{{{exponent}}},\quad {symbol} = {value}"
    return rf"\begin{{gathered}}{hamiltonian} \\ {where}\end{{gathered}}"


def _definitions(contents: Contents) -> Iterator[str]:
    formulas = []
    style = LatexStyle(contents.space, Notation(), contents.parameters, contents.shows_alpha)

    def marked(letter: Letter) -> str:
        """A mark that survives escaping."""
        formulas.append(f"${style.letter(letter).text}$")
        return f"@{len(formulas) - 1}@"

    for sentence in contents.notation(marked):
        yield re.sub(r"@(\d+)@", lambda mark: formulas[int(mark[1])], _escaped(sentence))


def _section(section: Section, contents: Contents) -> Iterator[str]:
    kind, name, series = section
    basis = basis_for(series, contents.mechanics)
    space, notation = contents.sample.space, Notation.of(series, basis)
    style = LatexStyle(contents.space, notation, contents.parameters, contents.shows_alpha)
    meaning = {
        "commuting": ", with commuting ladder operators",
        "number": r", with $\hat N = \hat a^\dagger \hat a$",
        "action": rf", in the actions ${style.action} = \hbar a^\dagger a$",
        "plain action": rf", in the actions ${style.action} = a^\dagger a$",
    }.get(basis, "")
    if contents.has_names:
        meaning = legend(space, basis, lambda x: style.letter(x).text, "${}$", r"\hbar")
    yield r"\medskip " + _TITLES[kind].format(_escaped(one_line(name))) + meaning + ":"
    body = list(lines(style.series_rows(series, section.first_order)))
    symbol = _SYMBOLS.get(kind, r"\hat O")
    for start in range(0, len(body), _LINES_IN_A_DISPLAY):
        yield r"\begin{align*}"
        left = rf"\phantom{{{symbol}}}" if start else symbol
        yield left + " \\\\\n".join(body[start : start + _LINES_IN_A_DISPLAY])
        yield r"\end{align*}"


def _escaped(text: str) -> str:
    """Plain text, in which even a long path or expression may break."""
    return " ".join(
        (r"\allowbreak{}" if len(word) > 40 else "").join(
            _ESCAPES.get(c) or ascii_name(c) for c in re.findall("H\u0303|.", word)
        )
        for word in text.split()
    )
