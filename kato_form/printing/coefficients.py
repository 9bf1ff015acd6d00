"""A list of exact coefficients of powers of α, written out."""

from __future__ import annotations

import json
from collections.abc import Sequence

from kato_form.operators import Scalar
from kato_form.printing.languages import constant_series, sympy_expression
from kato_form.printing.latex import LatexStyle, lines, remainder
from kato_form.printing.sections import one_line


def written(name: str, coefficients: Sequence[Scalar], form: str) -> str:
    """As "text", "json", "latex" or "sympy"."""
    order = len(coefficients) - 1
    terms = {k: c for k, c in enumerate(coefficients) if c}
    if form == "json":
        listed = [str(c) for c in coefficients]
        return json.dumps({"name": name, "order": order, "coefficients": listed}, indent=1) + "\n"
    if form == "sympy":
        return sympy_expression(coefficients) + "\n"
    if form == "latex":
        return _latex(name, coefficients)
    width = len(str(order))
    rows = [f"{name}, through alpha^{order}"]
    rows += [f"  alpha^{k:<{width}}  {c}" for k, c in terms.items()] or ["  0"]
    return "\n".join(rows) + "\n"


def _latex(name: str, coefficients: Sequence[Scalar]) -> str:
    series = constant_series(coefficients)
    style = LatexStyle(parameters=series.parameters)
    rows = [row for order, operator in enumerate(series) for row in style.rows(operator, order)]
    body = " \\\\\n".join(lines([*rows, remainder(len(series))]))
    return (
        f"% {one_line(name)}\n\\begin{{align*}}\n{body.replace('&= ', '&', 1)}\n\\end{{align*}}\n"
    )
