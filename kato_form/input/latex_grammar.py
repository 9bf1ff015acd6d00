"""Where the grammar of LaTeX differs from the plain one: in single factors and their scripts."""

from __future__ import annotations

from dataclasses import dataclass, field

from kato_form.input.cursor import CLOSING
from kato_form.input.latex_names import AXES, SPINS, LatexNames
from kato_form.input.plain_grammar import CALLS
from kato_form.input.products import Loose
from kato_form.input.tokens import Token
from kato_form.input.tree import Kind, Node
from kato_form.operators import Scalar

_CONJUGATIONS: dict[str, Kind] = {"†": "dagger", "*": "conjugate"}
_ONE_TOKEN = ("name", "word", "number", "fraction", "function", "arrow", "†", "*", "+", "-")
_SUM = "a sum needs one index and both limits, as in \\sum_{j=1}^{7}"


@dataclass
class _Scripts:
    below: list[list[Token]] = field(default_factory=list)
    above: list[list[Token]] = field(default_factory=list)


@dataclass
class _Symbol(_Scripts):
    letter: str = ""
    upright: bool = False
    hatted: bool = False


class LatexParser(LatexNames):
    latex = True

    def skip_left_side(self) -> None:
        symbol = self.symbol()
        if not (symbol and symbol.letter in ("H", "Hcal", "Htilde") and self.ends_left_side()):
            self.seek(0)
        self.depth = 0

    def numeral(self) -> Token:
        first = self.take()
        while self.next.kind == "number" and self.touching:
            self.take()
        token = Token("number", self.text[first.start : self.last.end], first.start, self.last.end)
        if token.text.count(".") > 1 or token.text == ".":
            raise self.error(token, "this is not a number")
        return token

    def group(self) -> list[Token]:
        """What the next braces hold."""
        opening, first, depth = self.take(), self.position, 1
        while self.next.kind != "end":
            depth += (self.next.kind == "{") - (self.next.kind == "}")
            if not depth:
                break
            self.take()
        tokens = self.tokens[first : self.position]
        self.close(opening)
        return tokens

    def argument(self) -> list[Token]:
        """As in TeX, a group in braces or else one token."""
        if self.next.kind == "{":
            return self.group()
        if self.next.kind not in _ONE_TOKEN:
            raise self.error(self.next, "in LaTeX, this argument needs braces: {...}")
        return [self.take()]

    def filled(self) -> list[Token]:
        if tokens := self.argument():
            return tokens
        raise self.error(self.last, "these braces are empty")

    def scripts(self, found: _Scripts) -> None:
        while self.next.kind in ("^", "_", "†", "superscript"):
            mark = self.take()
            tokens = self.argument() if mark.kind in "^_" else [mark]
            cut = self.last.kind == self.next.kind == "number" or self.last.kind in ("+", "-")
            if cut and self.next.kind == "number" and self.touching:
                both = self.last.text + self.next.text
                raise self.error(
                    self.next,
                    f"this has two readings, since TeX takes one character: write "
                    f"{mark.text}{{{both}}}, or \\cdot before the factor",
                )
            if tokens:
                (found.below if mark.kind == "_" else found.above).append(tokens)

    def symbol(self, *, scripted: bool = True) -> _Symbol | None:
        """A letter with its accents and scripts, however the braces lie: {\\hat a}_1^\\dagger."""
        self.descend()
        token, found = self.take(), None
        if token.kind in ("name", "word"):
            found = _Symbol(letter=token.text, upright=token.kind == "word", hatted=token.hatted)
        elif token.kind == "{":
            found = self.symbol()
            if not self.accept("}"):
                found = None
        elif token.kind == "accent":
            if not (found := self.symbol(scripted=False)):
                raise self.error(token, "an accent must stand on one symbol")
            if token.text == "hat":
                found.hatted = True
            else:
                found.letter += token.text
        if found and scripted:
            self.scripts(found)
        self.depth -= 1
        return found

    def power(self, in_exponent: bool) -> Node:
        first, position = self.next, self.position
        if symbol := self.symbol():
            return self.symbol_node(symbol, first)
        self.seek(position)
        return self.with_scripts(self.atom(), first.start)

    def with_scripts(self, base: Node, start: int) -> Node:
        scripts, end = _Scripts(), self.last.end
        self.scripts(scripts)
        if scripts.below:
            raise self.error(scripts.below[0][0], "a subscript must stand on a symbol")
        if scripts.above and self.loose.end == end:
            raise self.error(scripts.above[0][0], "this power has two readings: add brackets")
        return self.raised(base, start, scripts.above)

    def raised(self, base: Node, start: int, above: list[list[Token]]) -> Node:
        for piece in _pieces(above):
            self.descend()
            if len(piece) == 1 and piece[0].kind in _CONJUGATIONS:
                base = self.node(_CONJUGATIONS[piece[0].kind], start, base)
            else:
                base = self.node("power", start, base, self.exponent(piece))
        return base

    def exponent(self, tokens: list[Token]) -> Node:
        first = tokens[0]
        if len(tokens) == 1 and first.kind in ("+", "-"):
            raise self.error(
                first, "this sign has two readings: write ^\\dagger, or a subscript as a label"
            )
        if len(tokens) == 1 and first.kind == "name" and first.text in self.bound:
            return self.node("number", first.start, value=Scalar(self.bound[first.text]))
        if len(tokens) == 1 and first.kind == "superscript":
            return self.number(first)
        return self.within(tokens, self.sum)

    def symbol_node(self, symbol: _Symbol, first: Token) -> Node:
        start, letter, spin = first.start, symbol.letter, symbol.letter in SPINS
        if len(symbol.below) > 1:
            raise self.error(symbol.below[1][0], "a symbol takes one subscript: write _{1,2}")
        labels = [label for tokens in symbol.below for label in self.labels(tokens, spin)]
        above = _pieces(symbol.above)
        is_plain = not labels and not symbol.hatted
        if is_plain and letter in self.bound and not symbol.upright:
            if letter == "i":
                raise self.error(
                    first,
                    "i has two readings in a sum over i: write \\mathrm{i} for the imaginary "
                    "unit, or rename the index",
                )
            number = self.node("number", start, value=Scalar(self.bound[letter]))
            return self.raised(number, start, above)
        if is_plain and letter == "e" and above and above[0][0].kind not in _CONJUGATIONS:
            exponent = self.exponent(above[0])
            if not symbol.upright and not exponent.names():
                raise self.error_since(
                    start, "this has two readings: write \\exp(...), or (e)^{...} for a parameter e"
                )
            return self.raised(self.applied("exp", start, exponent), start, above[1:])
        above = [piece for piece in above if not self.is_label(letter, labels, piece)]
        name = self.joined(letter, labels, start)
        if name == "I" or (symbol.hatted and name in ("i", "pi", "alpha", "hbar")):
            raise self.error_since(
                start,
                "this would be read as a constant: write i for the imaginary unit and 1 for the "
                "identity, or rename the symbol",
            )
        if name != "i" and not labels:
            self.check_scope(first)
        if name == "N" and not above and (quanta := self.quanta(start)):
            return self.with_scripts(quanta, start)
        node = self.named("name", start, "I" if name == "i" else name, symbol.hatted)
        return self.raised(node, start, above)

    def quanta(self, start: int) -> Node | None:
        position = self.position
        if self.accept("("):
            first, symbol = self.next, self.symbol()
            closed = self.next.kind == ")"
            mode = (
                self.symbol_node(symbol, first) if symbol and closed and not symbol.above else None
            )
            if mode and mode.kind == "name" and self.accept(")"):
                return self.node("quanta", start, mode)
        self.seek(position)
        return None

    def is_label(self, letter: str, labels: list[str], piece: list[Token]) -> bool:
        """Whether this superscript names a component or a site. If so, it joins `labels`."""
        text, spin = "".join(token.text for token in piece), letter in SPINS
        is_index = text in self.bound
        in_brackets = piece[0].kind == "(" and [t.kind for t in piece[:-1]].count(")") == 0
        in_brackets = in_brackets and piece[-1].kind == ")"
        component = any(label in AXES for label in labels)
        if spin and text in AXES and not component and not is_index:
            labels.append(text)
        elif spin and in_brackets and len(piece) > 2:
            labels += self.labels(piece[1:-1], spin)
        elif spin and component and len(labels) == 1 and piece[0].text in self.bound:
            labels += self.labels(piece, spin)
        else:
            pauli = letter in ("sigma", "σ") and labels and piece[0].kind == "number"
            indexed = any(token.kind == "name" and token.text in self.bound for token in piece)
            if in_brackets or indexed or pauli or text in ("0", "1"):
                raise self.error(
                    piece[0],
                    "this superscript has two readings: write a label as a subscript, or a power "
                    "with its base in brackets, as in (g)^{2}"
                    + ". A site is written as in \\sigma_1^z"
                    * spin,
                )
            return False
        return True

    def atom(self) -> Node:
        token = self.next
        if token.kind not in ("number", "frac", "√", "function", "sum", "ket", "{"):
            return super().atom()
        self.descend()
        if token.kind == "number":
            return self.number(self.numeral())
        if token.kind == "{":
            return self.braced()
        self.take()
        if token.kind == "frac":
            return self.fraction(token.start, self.filled(), self.filled())
        if token.kind == "√":
            return self.root(token)
        if token.kind == "function":
            return self.function(token)
        if token.kind == "sum":
            return self.big_sum(token)
        row = self.within(self.filled(), self.natural)
        if token.text == "\\ket":
            self.expect("bra", "write a transition between numbered levels as \\ket{0}\\bra{2}")
        column = self.within(self.filled(), self.natural)
        return self.node("entry", token.start, value=("", row, column))

    def fraction(self, start: int, above: list[Token], below: list[Token]) -> Node:
        numerator = self.within(above, self.sum)
        inverse = self.within(below, lambda: self.node("inverse", below[0].start, self.sum()))
        return self.node("product", start, numerator, inverse)

    def braced(self) -> Node:
        """Bare braces do not show on paper, so they may not change what a formula means."""
        opening, before = self.next, self.last.kind if self.position else "+"
        tokens, depth, outer = self.filled(), 0, []
        for k, token in enumerate(tokens):
            depth -= token.kind in CLOSING.values()
            if not depth and token.kind == "over" and 0 < k < len(tokens) - 1:
                return self.fraction(opening.start, tokens[:k], tokens[k + 1 :])
            if not depth and (not k or tokens[k - 1].kind not in ("^", "_")):
                outer.append(token.kind)
            depth += token.kind in CLOSING
        inside = self.within(tokens, self.sum)
        alone = before in ("+", "=", *CLOSING) and self.next.kind in ("+", "-", "end")
        several = inside.kind == "product" and outer[0] not in (*CLOSING, "frac")
        powered = several and self.next.kind in ("^", "†", "superscript")
        if powered or ({"+", "-", "/"} & set(outer) and not alone):
            raise self.error_since(
                opening.start, "these braces have two readings, as TeX hides them: write ( )"
            )
        return inside

    def root(self, token: Token) -> Node:
        if self.next.kind != "[":
            argument = self.within(self.filled(), self.sum)
            if token.text == "√" and self.last.kind != "}":
                self.loose = Loose(self.last.start, self.last.end, True)
            return self.applied("sqrt", token.start, argument)
        start, one = self.next.start, self.node("number", token.start, value=Scalar(1))
        inverse = self.node("inverse", start, self.bracketed(self.take()))
        degree = self.node("product", start, one, inverse)
        return self.node("power", token.start, self.within(self.filled(), self.sum), degree)

    def function(self, token: Token) -> Node:
        scripts = _Scripts()
        self.scripts(scripts)
        kinds = {part.kind for tokens in scripts.above for part in tokens}
        if scripts.below or kinds - {"number"}:
            raise self.error_since(
                token.start, "a function takes only a positive power here, as in \\cos^2"
            )
        first = self.next
        if first.kind in CLOSING and first.kind != "{":
            argument, shown = self.bracketed(self.take()), True
        elif first.kind == "{":
            tokens = self.filled()
            argument = self.within(tokens, self.sum)
            # Braces do not show, and \cos{\omega}t is typed for cos(ωt) too.
            shown = tokens[0].kind in CLOSING and tokens[-1].kind in (")", "]")
        else:
            argument, shown = self.power(False), False
        if not shown:
            powered = argument.kind == "power" and first.kind != "{"
            if powered or first.kind == "sum" or self.next.kind == "/":
                raise self.error_since(
                    token.start, f"this has two readings: write \\{token.text}(...) with brackets"
                )
            if self.next.kind != "function":
                self.loose = Loose(first.start, self.last.end, True)
        call = self.applied(CALLS[token.text], token.start, argument)
        return self.raised(call, token.start, scripts.above)

    def big_sum(self, token: Token) -> Node:
        scripts = _Scripts()
        self.scripts(scripts)
        below = scripts.below[0] if len(scripts.below) == len(scripts.above) == 1 else []
        if len(below) < 3 or (below[0].kind, below[1].kind) != ("name", "="):
            raise self.error_since(token.start, _SUM)
        lower, upper = self.within(below[2:], self.index), self.within(scripts.above[0], self.index)
        return self.summed(token.start, below[0], range(lower, upper + 1), self.product)


def _pieces(above: list[list[Token]]) -> list[list[Token]]:
    """Superscripts in the order they apply, with ^{\\dagger 2} and ^{2\\dagger} as two each."""
    pieces = []
    for tokens in above:
        if len(tokens) > 1 and tokens[0].kind in _CONJUGATIONS:
            pieces += [tokens[:1], tokens[1:]]
        elif len(tokens) > 1 and tokens[-1].kind in _CONJUGATIONS and tokens[-2].kind != "^":
            pieces += [tokens[:-1], tokens[-1:]]
        else:
            pieces.append(tokens)
    return pieces
