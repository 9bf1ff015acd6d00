"""Text as tokens, with the characters that people paste from papers and word processors."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from kato_form.input.tree import Place

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
FRACTIONS = "¼-¾⅐-⅞"
# One character for one, so that positions still point into the user's own text.
PLAIN = str.maketrans(
    {
        **dict.fromkeys("−–‐‑﹣－", "-"),
        **dict.fromkeys("·⋅×∗∙•＊", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("\ufeff\u200b\u2060", " "),
        **dict.fromkeys("𝛼𝛂𝜶", "α"),
        **dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)),
        **dict(zip("ℏ＋（）ˆ⟨⟩〈〉∣", "ħ+()^<><>|", strict=True)),
    }
)
_LETTER = rf"[^\W{SUPERSCRIPTS}{FRACTIONS}αħπ]"
_SIGN = rf"(?:[₊₋⁺]|⁻(?![{SUPERSCRIPTS}]))"
ADJOINT = r"(?:[hH]\.[ ~]?[cC](?![A-Za-z0-9])\.?|c\.[ ~]?c\.)"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<adjoint>{ADJOINT})
    | (?P<ladder>(?:σ\u0302?|sigma)
        (?:_[-+]|_?[0-9]+{_SIGN}|_?{_SIGN}[0-9]*))
    | (?P<name>[αħπ](?:[0-9_]{_LETTER}*)?|(?!\d){_LETTER}(?:{_LETTER}|\u0302|(?<=_)[απ])*)
    | (?P<superscript>⁻?[{SUPERSCRIPTS}]+)
    | (?P<fraction>[{FRACTIONS}])
    | (?P<symbol>\*\*|\^?†|\^\*(?!\*)|[-+*/^()\[\]{{}},√%|<>=])
    | (?P<end>\Z)
    | (?P<unknown>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_SPELLED = {"α": "alpha", "ħ": "hbar", "π": "pi"}
_SYMBOLS = {"**": "^", "^†": "†"}
HINTS = {
    "=": "give only the right-hand side, or start with H =",
    "%": "a remainder can stand only in an index, and a comment must be left out",
    ".": "a point belongs in a number or in h.c. For a.dag(), write a† or Dagger(a)",
    "'": "write the creation operator as ad or a†",
}


class Token(NamedTuple):
    """`kind` is a group of the pattern above, or for punctuation the symbol itself."""

    kind: str
    text: str
    start: int
    end: int
    hatted: bool = False


def tokenize(text: str, label: str) -> list[Token]:
    """All the tokens, the last of kind "end"."""
    tokens = []
    for match in _TOKEN.finditer(text.translate(PLAIN).rstrip()):
        kind = str(match.lastgroup)
        word, (start, end) = match[kind], match.span(kind)
        hatted = False
        if kind == "symbol":
            kind = _SYMBOLS.get(word, word)
        elif kind == "name":
            if not word.isascii():
                word, hatted = plain_name(word), has_hat(word)
        elif kind == "ladder":
            letter = "p" if set(word) & set("+₊⁺") else "m"
            kind, hatted = "name", has_hat(word)
            word = f"sigma_{letter}{re.sub('[^0-9]', '', word)}"
        elif kind == "unknown":
            raise Place(label, text, start, end).error(unexpected(word))
        elif not word.isascii():
            word = unicodedata.normalize("NFKC", word).translate(PLAIN)
        tokens.append(Token(kind, word, start, end, hatted))
    return tokens


def unexpected(character: str) -> str:
    hint = HINTS.get(character, "use numbers, names, + - * / ^ and brackets")
    return f"unexpected character {character!r}: {hint}"


def has_hat(name: str) -> bool:
    return "\u0302" in unicodedata.normalize("NFD", name)


def plain_name(name: str) -> str:
    """One spelling for each name: α is alpha, q̂₁ is q1."""
    if name.isascii():
        return name
    bare = unicodedata.normalize("NFKD", name.translate(PLAIN)).replace("\u0302", "")
    return "".join(_SPELLED.get(c, c) for c in unicodedata.normalize("NFC", bare))
