"""Text as a syntax tree. The rules are in plain_grammar.py, and LaTeX's in latex_grammar.py."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from kato_form.errors import InputError
from kato_form.input.cursor import exact_decimal
from kato_form.input.latex_grammar import LatexParser
from kato_form.input.latex_tokens import check_quoting, is_latex, latex_tokens
from kato_form.input.limits import MAX_EXPRESSION_LENGTH
from kato_form.input.plain_grammar import Parser
from kato_form.input.tokens import tokenize
from kato_form.input.tree import Node

__all__ = ["exact_decimal", "parse", "parse_rows"]
_T = TypeVar("_T")


def parse(text: str, label: str, *, limited: bool = True) -> Node:
    """The tree of an expression. `label` names the input in messages."""
    return _read(text, label, limited, Parser.formula)


def parse_rows(text: str, label: str) -> list[list[Node]]:
    """A matrix written as [[0, 1], [1, 0]]."""
    return _read(text, label, True, Parser.rows)


def _read(text: str, label: str, limited: bool, rule: Callable[[Parser], _T]) -> _T:
    if limited and len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"{label}: the limit is {MAX_EXPRESSION_LENGTH} characters")
    latex = is_latex(text)
    try:
        parser = (
            LatexParser(text, label, latex_tokens(text, label), limited)
            if latex
            else Parser(text, label, tokenize(text, label), limited)
        )
        if parser.next.kind == "end":
            raise InputError(f"{label} is empty")
        found = rule(parser)
        parser.finish()
    except InputError:
        # A swallowed backslash is the true cause of whatever went wrong after it.
        check_quoting(text, label)
        raise
    if latex or parser.omits_signs:
        check_quoting(text, label)
        if parser.doubt:
            raise parser.doubt
    return found
