"""A list of exact coefficients of powers of α, written out."""

from __future__ import annotations

import json
from collections.abc import Sequence

from kato_form.modes.space import Space
from kato_form.operators import Scalar, Series
from kato_form.printing.languages import constant_series, sympy_expression
from kato_form.printing.latex import LatexStyle, lines
from kato_form.printing.layout import Notation
from kato_form.printing.sections import one_line
from kato_form.scalars.spelling import sum_text


def written(
    name: str,
    coefficients: Sequence[Scalar],
    form: str,
    *,
    shows_alpha: bool = True,
    digits: int | None = None,
) -> str:
    """As "text", "json", "latex" or "sympy". Without `shows_alpha` the series is their sum."""
    order = len(coefficients) - 1
    shows_alpha = shows_alpha and not any("alpha" in c.parameters for c in coefficients)
    series = constant_series(coefficients, shows_alpha, digits)
    spelled = [sum_text(Notation(digits=digits).tree(c)) for c in coefficients]
    inexact = f", from floating point with {digits} digits" if digits else ""
    if form == "json":
        data = {"name": name, "order": order, "coefficients": spelled}
        data |= {"digits": digits} if digits else {}
        return json.dumps(data | ({} if shows_alpha else {"alpha": False}), indent=1) + "\n"
    if form == "sympy":
        return sympy_expression(coefficients, shows_alpha, digits) + "\n"
    if form == "latex":
        return _latex(name + inexact, series)
    width, label = len(str(order)), "alpha^" if shows_alpha else "order "
    rows = [f"  {label}{k:<{width}}  {spelled[k]}" for k, c in enumerate(coefficients) if c]
    return "\n".join([f"{name}, through {label}{order}{inexact}", *(rows or ["  0"])]) + "\n"


def _latex(name: str, series: Series) -> str:
    style = LatexStyle(
        Space(), Notation(digits=series.digits), series.parameters, series.shows_alpha
    )
    body = " \\\\\n".join(lines(style.series_rows(series)))
    return (
        f"% {one_line(name)}\n\\begin{{align*}}\n{body.replace('&= ', '&', 1)}\n\\end{{align*}}\n"
    )
