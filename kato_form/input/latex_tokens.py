"""LaTeX as tokens: one for each letter, digit and command, and none for what is only layout."""

from __future__ import annotations

import re
import unicodedata

from kato_form.input.functions import FUNCTIONS
from kato_form.input.tokens import (
    ADJOINT,
    FRACTIONS,
    PLAIN,
    SUPERSCRIPTS,
    Token,
    has_hat,
    plain_name,
    unexpected,
)
from kato_form.input.tree import Place

QUOTING = "Put LaTeX in single quotes in a shell or in TOML, and in r'...' in Python"
_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_GREEK = {chr(ord("α") + k): name for k, name in enumerate(_LOWER.split())}
_GREEK |= {letter.upper(): name.title() for letter, name in _GREEK.items() if letter != "ς"}
# A paper may use both \phi and \varphi, so they stay two names.
_NAMES = [*_GREEK.values(), *(f"var{name}" for name in _GREEK.values()), "hbar", "ell"]
_FUNCTIONS = (*FUNCTIONS, "ln")
_COMMANDS = {
    **{name: ("name", name) for name in _NAMES},
    **{name: ("function", name) for name in _FUNCTIONS},
    **dict.fromkeys(("frac", "tfrac", "dfrac", "cfrac", "nicefrac"), ("frac", "\\frac")),
    **dict.fromkeys(("hat", "widehat"), ("accent", "hat")),
    **dict.fromkeys(("tilde", "widetilde"), ("accent", "tilde")),
    **dict.fromkeys(("dagger", "dag"), ("†", "†")),
    **dict.fromkeys(("cdot", "times", "ast", "star"), ("*", "*")),
    **dict.fromkeys(("vert", "lvert", "rvert", "mid"), ("|", "|")),
    **dict.fromkeys(("{", "lbrace"), ("\\{", "\\{")),
    **dict.fromkeys(("}", "rbrace"), ("\\}", "\\}")),
    **dict.fromkeys(("bmod", "mod"), ("%", "mod")),
    **{name: (name, f"\\{name}") for name in ("sum", "bra", "over")},
    **{name: ("ket", f"\\{name}") for name in ("ket", "ketbra")},
    "hslash": ("name", "hbar"), "imath": ("word", "i"), "mathcal": ("accent", "cal"),
    "cal": ("accent", "cal"), "sqrt": ("√", "\\sqrt"), "langle": ("<", "<"), "rangle": (">", ">"),
    "lbrack": ("[", "["), "rbrack": ("]", "]"), "%": ("%", "%"), "equiv": ("=", "="),
    "uparrow": ("arrow", "up"), "downarrow": ("arrow", "down"),
}  # fmt: skip
SCALAR_PRODUCT = "S_1^x S_2^x + S_1^y S_2^y + S_1^z S_2^z"
_COMPONENTS = f"write out the components, as in {SCALAR_PRODUCT}"
_ADVICE = {
    "otimes": "leave it out, and give each subsystem its own names, as in \\sigma_1^z \\sigma_2^z",
    "begin": "paste one formula, and write a matrix as [[0, 1], [1, 0]]",
    **dict.fromkeys(("pm", "mp"), "choose one sign"),
    **dict.fromkeys(("bar", "overline"), "write g^* for a conjugate, or rename the symbol"),
    **dict.fromkeys(("vec", "mathbf", "bm", "boldsymbol", "bf"), _COMPONENTS),
    **dict.fromkeys(("dots", "ldots", "cdots"), "write every term, or \\sum_{j=1}^{7}"),
}
_FONT = r"\\(?:math(?:rm|it|sf)|text(?:rm|it|normal|up)?|mbox|operatorname)(?![A-Za-z])"
_SWITCH = r"\\(?:rm|it)(?![A-Za-z])"
_WORD = rf"{ADJOINT}|[A-Za-z]+"
_TOKEN = re.compile(
    rf"""(?P<layout>[\s$&~]+ | \\\\(?:\[[-0-9. ]+(?:pt|ex|em|mm|cm)\])? | \\[\s,;:!>()\[\]]
      | \\(?:left|right)\s*\. | (?<![_^])\{{\}}(?=[_^])
      | \\(?:left|right|middle|[bB]igg?[lrm]?|q?quad|(?:thin|med|thick|en)space|nonumber|notag
          |(?:display|text)style|(?:no)?limits)(?![A-Za-z])
      | \\(?:label|tag|hspace)\*?\{{[^{{}}]*\}}
      | \\(?:begin|end)
          \{{(?:equation|align|aligned|eqnarray|split|multline|gather|displaymath)\*?\}})
    | (?P<phantom>\\[vh]?phantom\s*(?:\\dag(?:ger)?|\{{[^{{}}]*\}}))
    | (?P<upright>(?:{_FONT}\s*\{{|\{{\s*{_SWITCH})[\s~]*(?P<inside>{_WORD})\s*\}}
      | {_SWITCH}\s*(?P<after>{_WORD}) | {_FONT}\s*(?P<single>[A-Za-z]))
    | (?P<font>{_FONT}|{_SWITCH})
    | \\(?P<command>[A-Za-z]+|.)
    | (?P<adjoint>{ADJOINT})
    | (?P<exponential>[0-9][eE][-+]?[0-9])
    | (?P<number>[0-9]|\.(?=[0-9]))
    | (?P<superscript>⁻?[{SUPERSCRIPTS}]+)
    | (?P<fraction>[{FRACTIONS}])
    | (?P<letters>[A-Za-z]+(?!\u0302))
    | (?P<letter>[^\W\d_]\u0302?)
    | (?P<symbol>[-+*/^_()\[\]{{}},.√†%|<>=])
    | (?P<unknown>.)""",
    re.VERBOSE | re.DOTALL,
)
# Plain text has always taken q^{4}, so braces alone do not make a text LaTeX.
_LATEX_EXPONENT = re.compile(r"\^\{\s*(?:[†*∗]|[-+−]\s*\})")
_LONG_WORDS = [name for name in (*_NAMES, *_FUNCTIONS) if len(name) > 2]
_PLAIN_WORD = re.compile(
    "|".join([*_LONG_WORDS, "sqrt|frac|hat|dag|Dagger|conj|sum|left|right|cdot|times"])
    + "|^(?:pi|mu|nu|xi|ln|hc|s[xyzpm])$"
)
_PLAIN_PRODUCT = re.compile(r"[\w)}]\s*\*\s*[\w(\\]")
_ESCAPES = {"\a": "a", "\b": "b", "\f": "f", "\v": "v", "\t": "t", "\r": "r", "\n": "n"}
_ESCAPED = re.compile(r"[\a\b]|[\f\v\t\r\n][A-Za-z]+")
_KNOWN = {*_COMMANDS, *_ADVICE, "right", "rm", "text", "textrm", "big", "bigl", "bigg", "nonumber"}


def is_latex(text: str) -> bool:
    if "\\" in text or "$" in text:
        return True
    return "{" in text and ("_{" in text or bool(_LATEX_EXPONENT.search(text)))


def check_quoting(text: str, label: str) -> None:
    """Refuse what double quotes make of \\frac or \\tau: a control character, then letters."""
    for match in _ESCAPED.finditer(text):
        first, command = match[0][0], _ESCAPES[match[0][0]] + match[0][1:]
        # A line of plain text may well start with the u of \nu.
        if first in "\a\b" or (command in _KNOWN and (first != "\n" or "\\" in text)):
            raise Place(label, text, *match.span()).error(
                f"a control character stands where \\{command} was probably typed: double quotes "
                f"turn \\{command[0]} into one. {QUOTING}"
            ) from None


def latex_tokens(text: str, label: str) -> list[Token]:
    """As `tokenize`. A "word" is upright text, which is one name and never an index."""
    tokens: list[Token] = []
    # For each open brace, whether it lies in a subscript.
    lowered = [False]
    starred = bool(_PLAIN_PRODUCT.search(text))
    spelled_out = set(re.findall(r"\\([A-Za-z]+)", text))
    for match in _TOKEN.finditer(text.translate(PLAIN)):
        kind, word, (start, end) = str(match.lastgroup), match[0], match.span()
        place, hatted = Place(label, text, start, end), False
        previous = tokens[-1].kind if tokens else ""
        if kind == "layout":
            continue
        if kind == "phantom":
            if previous == "^":
                tokens.pop()
            continue
        if kind == "font":
            if not (lowered[-1] or previous == "_" or word.startswith("\\math")):
                raise place.error(f"{word} can hold one word, or h.c.")
            continue
        if kind == "letters":
            if not lowered[-1]:
                _check_letters(word[previous in ("_", "^") :], place, starred)
            tokens += [Token("name", c, k, k + 1) for k, c in enumerate(word, start)]
            continue
        if kind == "upright":
            kind, word = _upright(match["inside"] or match["after"] or match["single"], place)
        elif kind == "command":
            if word[1:] not in _COMMANDS:
                advice = _ADVICE.get(word[1:], "write out what it stands for")
                raise place.error(f"the LaTeX command {word} is not read: {advice}")
            kind, word = _COMMANDS[word[1:]]
        elif kind == "letter":
            kind, word, hatted = "name", plain_name(word), has_hat(word)
            if not word.isidentifier():
                raise place.error(unexpected(match[0]))
            # ω and \omega in one text are one symbol.
            word = _GREEK[word] if _GREEK.get(word) in spelled_out else word
        elif kind == "symbol":
            kind = word
        elif kind == "exponential":
            raise place.error("in LaTeX this has two readings: write 2 \\cdot 10^{-3} or 2 e - 3")
        elif kind == "unknown":
            raise place.error(unexpected(word))
        elif text[start] in "₀₁₂₃₄₅₆₇₈₉":
            raise place.error("in LaTeX, write a subscript as a_{1}")
        else:
            word = unicodedata.normalize("NFKC", word).translate(PLAIN)
        if kind == "{":
            lowered.append(lowered[-1] or previous == "_")
        elif kind == "}" and len(lowered) > 1:
            lowered.pop()
        elif previous == "-" and kind in ("+", "-") and "\\\\" in text[tokens[-1].end : start]:
            raise place.error("a sign on both sides of a line break has two readings: keep one")
        tokens.append(Token(kind, word, start, end, hatted))
    if tokens and tokens[-1].kind in (",", "."):
        tokens.pop()
    last = tokens[-1].end if tokens else 0
    return [*tokens, Token("end", "", last, last)]


def _upright(word: str, place: Place) -> tuple[str, str]:
    if "." in word:
        return "adjoint", word
    if word in _FUNCTIONS:
        return "function", word
    if word != "mod" and str(place.text).startswith("\\operatorname", place.start):
        raise place.error(f"unknown function {word}: the functions are {', '.join(_FUNCTIONS)}")
    return "word", word


def _check_letters(run: str, place: Place, starred: bool) -> None:
    """Refuse a name from plain text, which LaTeX would take apart into letters."""
    creates = run in ("ad", "bd", "cd") and not str(place.text).startswith(
        ("^\\dag", "^{\\dag"), place.end
    )
    if creates or _PLAIN_WORD.search(run) or (starred and len(run) > 1):
        run = run[:30]
        one = f"\\{run}" if run in _KNOWN else f"\\mathrm{{{run}}}"
        raise place.error(
            f"this text is LaTeX, where {run} has two readings: write {one} for one symbol, or "
            f"{' '.join(run)} for a product" + f". {QUOTING}" * (run in _KNOWN)
        )
