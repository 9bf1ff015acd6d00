"""Operators and series in LaTeX, as pieces of known width between which a line may break."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from kato_form.modes.mode import Basis, Letter
from kato_form.modes.space import Space
from kato_form.operators.operator import AnyOperator
from kato_form.operators.series import Series
from kato_form.printing.fractions import count_quotients
from kato_form.printing.layout import (
    Bracket,
    Coefficient,
    Factor,
    Notation,
    is_negative,
    negated,
    shows_alpha,
)
from kato_form.printing.static import static_space
from kato_form.printing.waves import Derivative, TimeFactor, time_of
from kato_form.scalars.spelling import Call, Power, Product, SharedSum
from kato_form.scalars.variables import Variable

# Widths are upper estimates, in points of a 10 pt document.
LINE = 400
_WIDEST_PIECE = 330
_DIGITS_IN_A_PIECE = 60
_NOTEBOOK_TERMS = 300
GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕ",
        re.split(
            " ",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
            "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon "
            "Phi Psi Omega epsilon vartheta phi",
        ),
        strict=True,
    )
)


class Piece(NamedTuple):
    text: str
    width: float


_PLUS, _MINUS = Piece("+", 13), Piece("-", 13)
_OPEN, _CLOSE = Piece(r"\Bigl(", 7), Piece(r"\Bigr)", 7)


class LatexStyle:
    def __init__(
        self, space: Space, notation: Notation, parameters: Iterable[str], shows_alpha: bool = True
    ) -> None:
        self.notation, self.shows_alpha = notation, shows_alpha
        self._gaps: dict[str, list[Piece]] = {}
        names = {name: _symbol(name) for name in (*parameters, *time_of(space))}
        # Such as w1 and w_1, which must not look alike.
        seen: Counter[str] = Counter([r"\pi", *[r"\alpha"] * shows_alpha])
        self.names = {"I": r"\mathrm{i}", "pi": r"\pi"}
        for name in sorted(names, key=lambda name: (name != "alpha", name)):
            self.names[name] = "{" + names[name] + "}" + "'" * seen[names[name]]
            seen[names[name]] += 1
            if seen[names[name]] == 1:
                self.names[name] = names[name]
        self.action = r"\mathcal{J}" if any(n[:1] == "J" for n in names.values()) else "J"
        # Primes tell apart modes that would look alike, such as the qubits s and sigma.
        alphabets = static_space(space).alphabets
        looks = [[_hatted(letter, "") for letter in letters[:1]] for letters in alphabets]
        self.primes = ["'" * looks[:k].count(look) for k, look in enumerate(looks)]

    def series_rows(
        self, operators: Iterable[AnyOperator], first: int = 0
    ) -> Iterator[list[Piece]]:
        """Each order, and the remainder. Without α, each row says which order it is."""
        count = 0 if self.shows_alpha else first
        for operator in operators:
            label = [Piece(rf"\qquad\text{{[order {count}]}}", 65)] * (not self.shows_alpha)
            yield from (
                _glued([], row, label) for row in self.rows(operator, count * self.shows_alpha)
            )
            count += 1
        power = _raised(Piece(r"\alpha", 8), count).text if count else "1"
        in_words = Piece(rf"+ \text{{terms of order {count} and higher}}", 160)
        yield [Piece(f"+ O({power})", 55) if self.shows_alpha else in_words]

    def rows(self, operator: AnyOperator, order: int = 0) -> Iterator[list[Piece]]:
        """For each power of ħ, the pieces of α**order times the operator."""
        for hbar, terms in self.notation.groups(operator):
            powers = ((r"\alpha", Fraction(order)), (r"\hbar", hbar))
            scale = [_raised(Piece(symbol, 8), n) for symbol, n in powers if n]
            if len(terms) == 1 or not scale:
                yield [p for value, word in terms for p in self._term(value, word, scale)]
                continue
            negative = all(is_negative(value) for value, _ in terms)
            inner = [
                p for v, word in terms for p in self._term(negated(v) if negative else v, word, [])
            ]
            inner = _unsigned(inner)
            yield _glued([_MINUS if negative else _PLUS, *scale, _OPEN], inner, [_CLOSE])

    def _term(self, value: Coefficient, word: list[Factor], scale: list[Piece]) -> list[Piece]:
        terms = self.notation.tree(value)
        factors = [*scale, *(piece for factor in word for piece in self._factor(factor))]
        if len(terms) > 1:
            pieces = _glued([_PLUS, _OPEN], self._sum(terms), [_CLOSE])
        elif factors and terms[0].above == [Power(1)] and not terms[0].below:
            pieces = [_MINUS if terms[0].negative else _PLUS]
        else:
            pieces = self._product(terms[0])
        return _merged([*pieces, *factors])

    def _factor(self, factor: Factor) -> list[Piece]:
        if isinstance(factor, TimeFactor):
            angle = _unsigned([x for t in factor.argument(decimals=True) for x in self._slashed(t)])
            if factor.function == "exp" and _width(angle) < _WIDEST_PIECE / 2:
                return [Piece(rf"\,\mathrm{{e}}^{{{_whole(angle).text}}}", 8 + _width(angle))]
            return _merged(_glued([Piece(f"\\{factor.function}(", 24)], angle, [Piece(r")\,", 6)]))
        if isinstance(factor, Derivative):
            time = self._name(factor.time)
            return [_raised(Piece(rf"\partial_{{{time.text}}}", 6 + time.width), factor.power)]
        if isinstance(factor, Bracket):
            terms = (
                _glued([_MINUS if minus else _PLUS], list(map(self.letter, x)) or _digits("1"), [])
                for minus, x in factor.terms
            )
            inner = _unsigned([piece for term in terms for piece in _merged(term)])
            return _glued([Piece("(", 4)], inner, [Piece(")", 4)])
        return [self.letter(factor)]

    def _slashed(self, term: Product) -> list[Piece]:
        """A quotient on one line, as suits an exponent."""
        pieces = _glued([_MINUS if term.negative else _PLUS], self._factors(term.above), [])
        for factor in term.below:
            pieces += _glued([Piece("/", 5)], self._power(factor), [])
        return pieces

    def letter(self, letter: Letter) -> Piece:
        shape, suffix, power = letter.shape, letter.suffix, letter.power
        primes = self.primes[letter.place]
        owner = letter.stem if letter.entry else letter.argument
        index = f"_{{{_symbol(owner) + primes if owner else suffix}}}" * bool(owner or suffix)
        if letter.entry:
            text = r"\,|{}\rangle\langle {}|".format(*letter.entry) + index
            return Piece(text, 17 + 5 * len("".join(map(str, letter.entry))) + _room(owner))
        extra = 4.5 * len(suffix) + _room(owner)
        if shape in ("plain", "dagger"):
            text, width = _hatted(letter, primes), 6
            extra += _room(letter.stem + letter.axis + primes) * (letter.stem + letter.axis != "a")
        else:
            text, width = (self.action + index, 9) if shape == "action" else (rf"\hat N{index}", 9)
        if shape == "dagger":
            shown = str(power) * (power > 1)
            text += rf"^{{\dagger {shown}}}".replace(" }", "}")
            return Piece(text, 6 + max(extra, 5 + 4 * len(shown)))
        if shape == "plus half":
            text, width = rf"({text}+\tfrac12)", 37
        return _raised(Piece(text, width + extra), Fraction(power))

    def _sum(self, terms: list[Product]) -> list[Piece]:
        if isinstance(terms, SharedSum):
            if terms.text not in self._gaps:
                self._gaps[terms.text] = self._sum(list(terms))
            return self._gaps[terms.text]
        return _unsigned([piece for term in terms for piece in self._product(term)])

    def _product(self, term: Product) -> list[Piece]:
        sign = _MINUS if term.negative else _PLUS
        if not term.below:
            return _glued([sign], self._factors(term.above), [])
        top, bottom = (self._factors(part, bare=True) for part in (term.above, term.below))
        if (width := max(_width(top), _width(bottom)) + 3) < _WIDEST_PIECE - sign.width:
            fraction = rf"\frac{{{_whole(top).text}}}{{{_whole(bottom).text}}}"
            return _glued([sign], [Piece(fraction, width)], [])
        # After a slash, the operators that follow would seem to be in the denominator.
        over = _glued([_OPEN], bottom, [_raised(_CLOSE, Fraction(-1))])
        return _glued([sign, _OPEN], top, [_CLOSE]) + over

    def _factors(self, factors: list[Power], *, bare: bool = False) -> list[Piece]:
        base, exponent = factors[0]
        if bare and len(factors) == 1 and exponent == 1 and isinstance(base, list):
            return self._sum(base)
        pieces: list[Piece] = []
        for factor in factors:
            shown = self._power(factor)
            after_digits = pieces and shown[0].text[0].isdigit()
            pieces += _glued([Piece(r"\cdot", 8)] if after_digits else [], shown, [])
        return _merged(pieces)

    def _power(self, power: Power) -> list[Piece]:
        base, exponent = power
        if isinstance(base, Variable) and base.kind == "quanta":
            pieces = [Piece(rf"\hat N_{{{_symbol(base.name)}}}", 9 + _room(base.name))]
        elif isinstance(base, Variable) and isinstance(base.argument, Letter):
            pieces = [self.letter(base.argument)]
        elif isinstance(base, Variable):
            pieces = [self._name(base.name)]
            if "'" in pieces[0].text and exponent != 1:
                pieces = [Piece(f"{{{pieces[0].text}}}", pieces[0].width)]
        elif isinstance(base, Call) and base.function == "conjugate":
            name = _whole(self._sum(base.argument))
            pieces = [Piece(rf"\overline{{{name.text}}}", name.width)]
        elif isinstance(base, Call):
            opening = Piece(f"\\{base.function}(", 24)
            pieces = _glued([opening], self._sum(base.argument), [Piece(")", 4)])
        elif not isinstance(base, list):
            mantissa, _, tens = str(base).partition("e")
            pieces = _digits(mantissa) + [Piece(rf"\cdot 10^{{{int(tens or 0)}}}", 35)] * bool(tens)
        else:
            pieces = self._sum(base)
            if exponent == Fraction(1, 2) and _width(pieces) < _WIDEST_PIECE / 2:
                return [Piece(rf"\sqrt{{{_whole(pieces).text}}}", _width(pieces) + 11)]
            pieces = _glued([Piece("(", 4)], pieces, [Piece(")", 4)])
        return [*pieces[:-1], _raised(pieces[-1], exponent)]

    def _name(self, name: str) -> Piece:
        letters = re.sub(r"\\math..|[{}_]", "", self.names[name])
        letters = re.sub(r"\\[a-zA-Z]+", "w", letters)
        return Piece(self.names[name], sum(11 if c.isupper() or c == "m" else 8 for c in letters))


def lines(rows: Iterable[list[Piece]]) -> Iterator[str]:
    """The right-hand side of an equation, each line starting at an alignment point."""
    for number, row in enumerate(rows):
        line: list[Piece] = []
        start = "&= " if number == 0 else r"&\quad "
        for piece in row if number else _unsigned(row):
            if line and _width(line) + piece.width > LINE:
                yield start + _whole(line).text
                line, start = [], r"&\qquad "
            line.append(piece)
        yield start + _whole(line).text


def operator_latex(operator: AnyOperator) -> str:
    """For a notebook. An operator too long to draw is only described."""
    if (count := count_quotients(operator)) > _NOTEBOOK_TERMS:
        return rf"\text{{an operator with {count} terms}}"
    style = LatexStyle(operator.space, Notation.of([operator]), operator.parameters, False)
    rows = list(style.rows(operator))
    return _aligned("", rows or [[Piece("0", 5)]])


def series_latex(series: Series, name: str = "", basis: Basis = "ladder") -> str:
    """For a notebook: as many orders as it can draw quickly."""
    counts = accumulate(map(count_quotients, series))
    shown = list(series)[: sum(n <= _NOTEBOOK_TERMS for n in counts)]
    space = series[0].space if len(series) else Space()
    style = LatexStyle(space, Notation.of(series, basis), series.parameters, shows_alpha(series))
    return _aligned(name, list(style.series_rows(shown)))


def _aligned(name: str, rows: list[list[Piece]]) -> str:
    body = r" \\ ".join(lines(rows))
    return rf"\begin{{aligned}}{name}{body if name else '&' + body[2:]}\end{{aligned}}"


def _hatted(letter: Letter, primes: str) -> str:
    """An operator's name, with all that follows an underscore, its axis and its number below."""
    stem = (letter.symbol or letter.stem).rstrip("_") or "_"
    head, _, tail = stem.partition("_") if stem[0] != "_" else (stem, "", "")
    base = _letters(head, "mathit") + primes
    text = rf"\hat {base}" if len(base) == 1 else rf"\hat{{{base}}}"
    axis = {"p": "+", "m": "-"}.get(letter.axis, letter.axis)
    index = ",".join(filter(None, (tail and _letters(tail, "mathrm"), axis, letter.suffix)))
    return text + f"_{{{index}}}" * bool(index)


def _room(name: str) -> float:
    return sum(9 if c.isascii() or c in GREEK else 35 for c in name)


def _symbol(name: str) -> str:
    match = re.fullmatch(r"([^_\d]+)_?(\d+)|([^_]+)_(.+)", name)
    if not match:
        return _letters(name, "mathit")
    stem, index = filter(None, match.groups())
    return f"{_letters(stem, 'mathit')}_{{{_letters(index, 'mathrm')}}}"


def _letters(text: str, font: str) -> str:
    if text in GREEK.values() or text == "hbar":
        return f"\\{text}"
    spelled = "".join(map(_letter, text))
    return spelled.strip() if len(text) == 1 or text.isdigit() else rf"\{font}{{{spelled}}}"


def _letter(character: str) -> str:
    if character.isascii():
        return character.replace("_", r"\_")
    if (plain := unicodedata.normalize("NFKC", character)) in GREEK:
        return f"\\{GREEK.get(character, GREEK[plain])} "
    return rf"\mathrm{{{ascii_name(character)}}}"


def ascii_name(character: str) -> str:
    """ASCII letters for any character: omega for ω, e for é."""
    plain = unicodedata.normalize("NFKD", character)[0]
    if plain.isascii():
        return plain
    return GREEK[plain].removeprefix("var") if plain in GREEK else f"u{ord(character):x}"


def _digits(digits: str) -> list[Piece]:
    """A number too long for one line ends each line with a backslash."""
    parts = re.findall(f".{{1,{_DIGITS_IN_A_PIECE}}}", digits)
    broken = [Piece(part + r"\backslash", LINE - 30) for part in parts[:-1]]
    return [*broken, Piece(parts[-1], max(5 * len(parts[-1]), 31 * bool(broken)))]


def _raised(base: Piece, exponent: int | Fraction) -> Piece:
    if exponent == 1:
        return base
    return Piece(f"{base.text}^{{{exponent}}}", base.width + 1 + 4.5 * len(str(exponent)))


def _width(pieces: list[Piece]) -> float:
    return sum(piece.width for piece in pieces)


def _whole(pieces: list[Piece]) -> Piece:
    return Piece(" ".join(piece.text for piece in pieces), _width(pieces))


def _merged(pieces: list[Piece]) -> list[Piece]:
    return [_whole(pieces)] if _width(pieces) <= _WIDEST_PIECE else pieces


def _glued(before: list[Piece], pieces: list[Piece], after: list[Piece]) -> list[Piece]:
    pieces = [_whole([*before, pieces[0]]), *pieces[1:]]
    return [*pieces[:-1], _whole([pieces[-1], *after])]


def _unsigned(pieces: list[Piece]) -> list[Piece]:
    return [pieces[0]._replace(text=pieces[0].text.removeprefix("+ ")), *pieces[1:]]
