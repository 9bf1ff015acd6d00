"""Results as source code for SymPy, Mathematica and FORM."""

from __future__ import annotations

import keyword
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain

from flint import fmpz

from kato_form.modes.mode import Letter
from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, BosonOperator, Scalar, Series
from kato_form.printing.latex import ascii_name
from kato_form.printing.layout import Notation, ProgramTerm
from kato_form.printing.legends import number_letters
from kato_form.printing.sections import Contents, Section, one_line, series_contents
from kato_form.printing.static import static_terms, written
from kato_form.printing.sympy_objects import amplitude_names, module_of
from kato_form.printing.waves import time_of
from kato_form.scalars.spelling import HALF, Call, Power, Product, SharedSum, signed_sum
from kato_form.scalars.variables import Variable

_FUNCTIONS = ("cos", "sin", "exp", "log")
_IN_ASCII = str.maketrans({"…": "...", "−": "-", "†": "^dagger", "\u0303": "_eff"})


class _Language(ABC):
    """Spells terms, and gives each operator and parameter a name that is legal and not taken."""

    constants: tuple[str, str]
    reserved: tuple[str, ...]
    caret = "^"
    product = "*"
    entry = "{}({},{})"

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        space = contents.sample.space
        self.letters = [letter for letters in space.alphabets for letter in letters]
        self.notation = Notation()
        self.commutes = not contents.mechanics.product_depth
        terms: Iterable[Term] = (
            t for x in contents.sections for h in x.series for t in static_terms(h)
        )
        if contents.frame:
            terms = chain(terms, contents.frame.coefficients)
        is_numbered = bool(self.letters) and not contents.has_names
        self.has_hbar = is_numbered or any(t.half_hbar for t in terms)
        self.taken = {"alpha", *self.reserved, *(letter.sympy[0] for letter in self.letters)}
        self.functions = _FUNCTIONS + ("conjugate",) * bool(contents.complex_parameters)
        self.taken |= {"conjugate"} if contents.complex_parameters else set()
        self.taken |= {"hbar"} if self.has_hbar else set()
        self.taken |= {"frame"} if contents.frame is not None else set()
        self.codes = {letter.key: self.fresh(letter.code, "op") for letter in self.letters}
        self.taken -= set() if contents.shows_alpha else {"alpha"}
        # Names that can stay as they are choose first.
        names = {*contents.parameters, *time_of(contents.space)}
        ordered = sorted(names, key=lambda name: (self.legal(name) != name, name))
        self.parameters = {name: self.fresh(name) for name in ordered}
        self.names = {"I": self.constants[0], "pi": self.constants[1], **self.parameters}
        counts = number_letters(space) if contents.counted else {}
        self.counts = {name: self.fresh(f"N{name}", "op") for name in counts}
        self._gaps: dict[str, str] = {}

    def legal(self, name: str, prefix: str = "par") -> str:
        letters = re.sub(r"[^A-Za-z0-9]", "", "".join(map(ascii_name, name)))
        return letters if letters[:1].isalpha() else f"x{letters}"

    def fresh(self, name: str, prefix: str = "par") -> str:
        name = self.legal(name, prefix)
        while name in self.taken:
            name += "x"
        self.taken.add(name)
        return name

    def comments(self) -> Iterator[str]:
        yield "Written by kato-form."
        yield from (f"{label}: {text}" for label, text in self.contents.header)
        yield from self.contents.notation(self.letter, of_each=True)
        for name, shown in self.parameters.items():
            if shown != name:
                noun = "parameter" if name in self.contents.parameters else "time"
                yield f"{shown} is the {noun} {name}."
            if name in self.contents.complex_parameters:
                yield f"{shown} is complex."
        if self.contents.frame:
            yield "frame is the operator in the exponent of R."

    def scalar(self, terms: list[Product]) -> str:
        return signed_sum("-" * term.negative + self.quotient(term) for term in terms)

    def inner(self, terms: list[Product]) -> str:
        """A sum inside a product. Thousands of quotients share a few gaps."""
        if not isinstance(terms, SharedSum):
            return self.scalar(terms)
        if terms.text not in self._gaps:
            self._gaps[terms.text] = self.scalar(terms)
        return self._gaps[terms.text]

    def quotient(self, term: Product) -> str:
        return "/".join(["*".join(map(self.power, term.above)), *map(self.power, term.below)])

    def power(self, power: Power) -> str:
        base, exponent = power
        if isinstance(base, Call):
            text = self.call(base.function, self.scalar(base.argument))
        elif isinstance(base, Variable):
            text = (self.counts if base.kind == "quanta" else self.names)[base.name]
        else:
            text = self.inner(base) if isinstance(base, list) else self.integer(str(base))
        if exponent.denominator != 1:
            return self.root(text, Fraction(exponent))
        return self.raised(f"({text})" if isinstance(base, list) else text, int(exponent))

    def raised(self, base: str, power: int) -> str:
        return (
            base if power == 1 else base + self.caret + (f"({power})" if power < 0 else f"{power}")
        )

    def integer(self, digits: str) -> str:
        return digits

    def call(self, function: str, argument: str) -> str:
        return f"{function}({argument})"

    @abstractmethod
    def root(self, base: str, exponent: Fraction) -> str: ...

    def hbar(self, power: Fraction) -> str:
        return self.root("hbar", power) if power % 1 else self.raised("hbar", int(power))

    def orders(self, series: Series) -> Iterator[tuple[int, AnyOperator]]:
        """Starts on a series: `terms` then writes in the notation that suits it."""
        self.notation = Notation.of(series)
        return enumerate(series)

    def terms(self, operator: AnyOperator) -> Iterator[str]:
        return map(self.term, self.notation.words(operator))

    def entries(self, matrix: AnyOperator) -> Iterator[tuple[tuple[int, ...], str]]:
        """Each as one factor."""
        for entry, words in self.notation.entries(matrix).items():
            if words[1:]:
                yield entry, f"({signed_sum(map(self.term, words))})"
            else:
                hbar, value, wave, _ = words[0]
                yield entry, self.term(words[0]) if hbar or wave else self.factor(value)

    def operator(self, operator: AnyOperator) -> str:
        return written(operator, self.sum, self.array)

    @abstractmethod
    def sum(self, operator: AnyOperator) -> str: ...

    @abstractmethod
    def array(self, matrix: AnyOperator) -> str: ...

    def letter(self, letter: Letter) -> str:
        if letter.shape == "number":
            return self.counts[letter.argument]
        code = self.codes[letter.key]
        return self.entry.format(code, *letter.entry) if letter.entry else code

    def term(self, word: ProgramTerm) -> str:
        hbar, value, wave, letters = word
        scales = [self.hbar(hbar)] if hbar else []
        scales += [self.call(wave.function, self.scalar(wave.argument()))] if wave else []
        powers = (self.raised(self.letter(letter), letter.power) for letter in letters)
        operators = ("*" if self.commutes else self.product).join(powers)
        if value.number_operators and operators:
            scale = "".join(f"{x}*" for x in scales)
            return f"{scale}({self.scalar(self.notation.tree(value))}){self.product}{operators}"
        factors = [self.factor(value), *scales, operators]
        return re.sub(r"^(-?)(1|Integer\(1\))\*(?!\*)", r"\1", "*".join(filter(None, factors)))

    def factor(self, value: Scalar) -> str:
        terms = self.notation.tree(value)
        return f"({self.scalar(terms)})" if len(terms) > 1 else self.scalar(terms)


class _SymPy(_Language):
    constants = ("I", "pi")
    imports = ("Add", "I", "Integer", "Matrix", "Rational", "SparseMatrix", "Symbol", "pi", "sqrt")
    reserved = (
        *imports,
        *_FUNCTIONS,
        *keyword.kwlist,
        *("BosonOp", "Dagger", "H", "G", "hamiltonian", "generator", "observables", "integrals"),
        *("series", "orders", "sum", "Float"),
    )
    caret = "**"

    def legal(self, name: str, prefix: str = "par") -> str:
        return name if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) else super().legal(name)

    def scalar(self, terms: list[Product]) -> str:
        # Python's compiler cannot take a long chain of plus signs.
        if len(terms) < 20:
            return super().scalar(terms)
        return f"Add({', '.join(self.scalar([term]) for term in terms)})"

    def quotient(self, term: Product) -> str:
        text = super().quotient(term)
        return re.sub(r"^(0x[\da-f]+|\d+)", r"Integer(\1)", text)

    def integer(self, digits: str) -> str:
        if not digits.isdigit():
            return f"Float({digits!a}, {self.notation.digits})"
        # Python refuses decimal literals of over 4,300 digits, but takes any hexadecimal one.
        return digits if len(digits) < 4000 else hex(int(fmpz(digits)))

    def root(self, base: str, exponent: Fraction) -> str:
        if exponent == HALF:
            return f"sqrt({base})"
        return f"({base})**Rational({exponent.numerator}, {exponent.denominator})"

    def assignments(self) -> Iterator[str]:
        """A line that defines each operator."""
        space = self.contents.sample.space
        amplitudes = amplitude_names(space, self.contents.parameters) if self.commutes else {}
        for letters in space.alphabets:
            for letter in sorted(letters, key=lambda letter: letter.shape == "dagger"):
                name, labels = letter.sympy
                value = f"{name}({', '.join(map(ascii, labels))})"
                if self.commutes:
                    value = f"Symbol({amplitudes[letter.key]!a})"
                elif letter.entry:
                    value = f"lambda m, n: {name}({labels[0]!a} + f'[{{m}},{{n}}]')"
                elif letter.shape == "dagger":
                    value = f"Dagger({self.letter(letters[1])})"
                yield f"{self.codes[letter.key]} = {value}"
        for name, code in self.counts.items():
            yield f"{code} = {'*'.join(map(self.letter, space.alphabets[space.names.index(name)]))}"

    def sum(self, operator: AnyOperator) -> str:
        return "    Add(\n" + "".join(f"        {x},\n" for x in self.terms(operator)) + "    ),"

    def array(self, matrix: AnyOperator) -> str:
        size = self.contents.sample.size
        rows = "".join(f"        {entry}: {value},\n" for entry, value in self.entries(matrix))
        return f"    Matrix(SparseMatrix({size}, {size}, {{\n{rows}    }})),"


class _Mathematica(_Language):
    constants = ("I", "Pi")
    reserved = ("hamiltonian", "generator", "observables", "integrals", "series")
    product = " ** "
    entry = "{}[{},{}]"

    def legal(self, name: str, prefix: str = "par") -> str:
        # Every built-in symbol, such as E, N or Gamma, starts with a capital.
        name = super().legal(name)
        return prefix + name if name[0].isupper() else name

    def integer(self, digits: str) -> str:
        mantissa, _, tens = digits.partition("e")
        precision = f"`{self.notation.digits}" * (not digits.isdigit())
        return mantissa + precision + f"*^{int(tens or 0)}" * bool(tens)

    def call(self, function: str, argument: str) -> str:
        return f"{function.capitalize()}[{argument}]"

    def root(self, base: str, exponent: Fraction) -> str:
        return f"Sqrt[{base}]" if exponent == HALF else f"({base})^({exponent})"

    def sum(self, operator: AnyOperator) -> str:
        return f"(\n{_signed_lines(self.terms(operator))}\n  )"

    def array(self, matrix: AnyOperator) -> str:
        size = self.contents.sample.size
        rules = ",\n".join(f"    {{{i + 1}, {j + 1}}} -> {v}" for (i, j), v in self.entries(matrix))
        return f"Normal[SparseArray[{{\n{rules}\n  }}, {{{size}, {size}}}]]"


class _Form(_Language):
    constants = ("i_", "pi_")
    reserved = (*_FUNCTIONS, "sqrt", "pow", "den", "ketbra", "sqrthbar", "H", "G")

    def orders(self, series: Series) -> Iterator[tuple[int, AnyOperator]]:
        """Fractions even for decimals, which only FORM 5 reads."""
        return super().orders(Series(series))

    @cached_property
    def inverse(self) -> str:
        """As `den`, but it does not commute."""
        return self.fresh("inv")

    def quotient(self, term: Product) -> str:
        text = "*".join(map(self.power, term.above))
        for base, exponent in term.below:
            if self.counts and _holds_quanta(base):
                inner = self.inner(base) if isinstance(base, list) else self.power(Power(base))
                text += "*" + self.raised(f"{self.inverse}({inner})", int(exponent))
            elif not isinstance(base, list | Call):
                text += "/" + self.power(Power(base, exponent))
            else:
                inner = (
                    self.inner(base)
                    if isinstance(base, list)
                    else self.call(base.function, self.scalar(base.argument))
                )
                text += "*" + self.raised(f"den({inner})", int(exponent))
        return text

    def root(self, base: str, exponent: Fraction) -> str:
        return f"sqrt({base})" if exponent == HALF else f"pow({base},{exponent})"

    def hbar(self, power: Fraction) -> str:
        whole = [self.raised("hbar", power // 1)] if power // 1 else []
        return "*".join(whole + ["sqrthbar"] * bool(power % 1))

    def sum(self, operator: AnyOperator) -> str:
        return _signed_lines(self.terms(operator))

    def array(self, matrix: AnyOperator) -> str:
        return _signed_lines(f"{v}*ketbra({i},{j})" for (i, j), v in self.entries(matrix))


def sympy_source(contents: Contents) -> str:
    """Python that defines each series as an expression, and H and G as lists of their orders."""
    language = _SymPy(contents)
    lines = [f"# {comment}" for comment in language.comments()]
    # Python looks for an encoding in the first two lines, so they hold no text from the result.
    lines.insert(1, "#")
    floats = ["Float"] * bool(contents.sections[0].series.digits)
    imports = sorted((*language.imports, *language.functions, *floats))
    lines.append(f"from sympy import {', '.join(imports)}")
    if language.letters and not language.commutes:
        lines.append("from sympy.physics.quantum import Dagger")
        classes = sorted({letter.sympy[0] for letter in language.letters})
        lines += [f"from {module_of(name)} import {name}" for name in classes]
    own = ["alpha"] * contents.shows_alpha + ["hbar"] * language.has_hbar
    symbols = {name: name for name in own} | language.parameters
    lines.append("")
    for name, shown in symbols.items():
        assumption = ", complex=True" * (name in contents.complex_parameters)
        lines.append(f"{shown} = Symbol({name!a}{assumption})")
    lines += language.assignments()
    lines += ["observables, integrals = {}, {}"] * (contents.sections[0].kind != "series")
    if contents.frame is not None:
        lines += ["", f"frame = {language.operator(contents.frame).strip(' ,')}"]
    for section in contents.sections:
        orders = section.name if section.kind in ("hamiltonian", "generator") else "orders"
        lines += [
            "",
            f"{orders} = [",
            *(language.operator(x) for _, x in language.orders(section.series)),
            "]",
        ]
        target = section.kind + f"[{section.name!a}]" * _is_named(section)
        counted = range(len(section.series))
        terms = [f"alpha**{n}*" * contents.shows_alpha + f"{orders}[{n}]" for n in counted]
        zero = contents.sample.written(lambda _: "Integer(0)", lambda x: f"Matrix.zeros({x.size})")
        total = f"sum([{', '.join(terms)}], {zero})"
        lines.append(f"{target} = {total}")
    return "\n".join(lines) + "\n"


def constant_series(
    coefficients: Iterable[Scalar], shows_alpha: bool, digits: int | None = None
) -> Series:
    one = BosonOperator(1).identity()
    return Series((one * value for value in coefficients), shows_alpha=shows_alpha, digits=digits)


def sympy_expression(
    coefficients: Sequence[Scalar], shows_alpha: bool, digits: int | None = None
) -> str:
    """A series of numbers as one expression, which means the same to Python and to `sympify`."""
    series = constant_series(coefficients, shows_alpha)
    language = _SymPy(series_contents("", series))
    language.notation = Notation(digits=digits)
    for name in series.parameters:
        assumption = ", complex=True" * (name in series.complex_parameters)
        language.names[name] = f"Symbol({name!a}{assumption})"
    language.counts = {name: f"Symbol({'N_' + name!a})" for name in language.contents.counted}
    counter = "*Symbol('alpha')**{}" * shows_alpha
    return signed_sum(
        language.factor(c) + counter.format(k) for k, c in enumerate(coefficients) if c
    )


def mathematica_source(contents: Contents) -> str:
    """Assignments for `Get`, with ** between operators that do not commute."""
    language = _Mathematica(contents)
    lines = [f"(* {_plain(comment)} *)" for comment in language.comments()]
    if contents.frame is not None:
        lines += ["", f"frame = {language.operator(contents.frame)};"]
    for section in contents.sections:
        label = "".join(
            c if c.isascii() and c not in '"\\' else f"\\|{ord(c):06x}"
            for c in one_line(section.name)
        )
        counter = "alpha^{0}*" if contents.shows_alpha else "(* order {1} *) "
        orders = [
            counter.format(n, section.first_order + n) + language.operator(h)
            for n, h in language.orders(section.series)
        ]
        target = section.kind + f'["{label}"]' * _is_named(section)
        lines += ["", f"{target} = (", "  " + " + ".join(orders or ["0"]), ");"]
    return "\n".join(lines) + "\n"


def form_program(contents: Contents) -> str:
    """A program that prints each series, or that only defines them if INCLUDED is defined."""
    language = _Form(contents)
    lines = [f"* {_plain(comment)}" for comment in language.comments()]
    roots = (
        "pow(x,r) is x^r, and sqrthbar^2 is hbar" if language.has_hbar else "and pow(x,r) is x^r"
    )
    lines.append(f"* den(x) is 1/x, {roots}.")
    symbols = ["alpha"] * contents.shows_alpha + ["hbar", "sqrthbar"] * language.has_hbar
    if symbols := symbols + list(language.parameters.values()):
        lines.append(f"Symbols {', '.join(symbols)};")
    lines.append(f"CFunctions den, sqrt, pow, {', '.join(language.functions)};")
    letters = sorted(language.letters, key=lambda letter: letter.shape != "dagger")
    operators = [language.codes[letter.key] for letter in letters] or ["ketbra"]
    if language.counts:
        lines.append(f"* {language.inverse}(x) is 1/x for an x with number operators.")
        operators += [*language.counts.values(), language.inverse]
    lines.append(f"{'Symbols' if language.commutes else 'Functions'} {', '.join(operators)};")
    if contents.frame is not None:
        lines += ["", "Local frame =", f"{language.operator(contents.frame)};"]
    for section in contents.sections:
        name = section.name
        lines.append("")
        if section.kind not in ("hamiltonian", "generator"):
            name = language.fresh(
                {"observables": "O", "integrals": "I"}.get(section.kind, "") + name
            )
            lines.append(f"* {section.kind}: {_plain(section.name)}")
        lines.append(f"Local {name} = 0")
        for order, operator in language.orders(section.series):
            body = language.operator(operator)
            label = f"* order {section.first_order + order}\n  + ("
            start = f"  + alpha^{order}*(" if contents.shows_alpha else label
            lines += [start, body, "  )"] * bool(operator)
        lines[-1] += ";"
    lines += [".sort", "", "#ifndef `INCLUDED'", "Print +s;", ".end", "#endif"]
    return "\n".join(lines) + "\n"


def _holds_quanta(base: object) -> bool:
    if isinstance(base, list):
        return any(_holds_quanta(power.base) for term in base for power in term.above)
    return isinstance(base, Variable) and base.kind == "quanta"


def _plain(comment: str) -> str:
    """ASCII that stays a comment: FORM's go on after a backslash, and Mathematica's nest."""
    text = "".join(map(ascii_name, one_line(comment).translate(_IN_ASCII)))
    return text.replace("\\", "/").replace("(*", "( *").replace("*)", "* )")


def _is_named(section: Section) -> bool:
    return section.kind in ("observables", "integrals")


def _signed_lines(terms: Iterable[str]) -> str:
    signed = (f"    - {term[1:]}" if term[0] == "-" else f"    + {term}" for term in terms)
    return "\n".join(signed) or "    0"
