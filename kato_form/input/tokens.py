"""Text as tokens, with the characters that people paste from papers and word processors."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from kato_form.input.tree import Place

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
# One character for one, so that positions still point into the user's own text.
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("−–‐‑﹣－", "-"),
        **dict.fromkeys("·⋅×∗∙•＊", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("\ufeff\u200b\u2060", " "),
        **dict.fromkeys("𝛼𝛂𝜶", "α"),
        **dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)),
        **dict(zip("ℏ＋（）ˆ", "ħ+()^", strict=True)),
    }
)
_LETTER = rf"[^\W{_SUPERSCRIPTS}{_FRACTIONS}αħπ]"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<name>[αħπ](?:[0-9_]{_LETTER}*)?|(?!\d){_LETTER}(?:{_LETTER}|\u0302|(?<=_)[απ])*)
    | (?P<superscript>⁻?[{_SUPERSCRIPTS}]+)
    | (?P<fraction>[{_FRACTIONS}])
    | (?P<symbol>\*\*|\^?†|[-+*/^()\[\]{{}},√])
    | (?P<end>\Z)
    | (?P<unknown>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_SPELLED = {"α": "alpha", "ħ": "hbar", "π": "pi"}
_HINTS = {
    "=": "give only the right-hand side",
    "\\": "LaTeX is not read: write alpha*q^4/4",
    "'": "write the creation operator as ad or a†",
}


class Token(NamedTuple):
    """`kind` is a group of the pattern above, or for punctuation the symbol itself."""

    kind: str
    text: str
    start: int
    end: int


def tokenize(text: str, label: str) -> list[Token]:
    """All the tokens, the last of kind "end"."""
    tokens = []
    for match in _TOKEN.finditer(text.translate(_PLAIN).rstrip()):
        kind = str(match.lastgroup)
        word, (start, end) = match[kind], match.span(kind)
        if kind == "unknown":
            hint = _HINTS.get(word, "use numbers, names, + - * / ^ and brackets")
            raise Place(label, text, start, end).error(f"unexpected character {word!r}: {hint}")
        if kind == "symbol":
            kind = {"**": "^", "^†": "†"}.get(word, word)
        elif kind == "name":
            word = plain_name(word)
        elif not word.isascii():
            word = unicodedata.normalize("NFKC", word).translate(_PLAIN)
        tokens.append(Token(kind, word, start, end))
    return tokens


def plain_name(name: str) -> str:
    """One spelling for each name: α is alpha, q̂₁ is q1."""
    if name.isascii():
        return name
    bare = unicodedata.normalize("NFKD", name.translate(_PLAIN)).replace("\u0302", "")
    return "".join(_SPELLED.get(c, c) for c in unicodedata.normalize("NFC", bare))
