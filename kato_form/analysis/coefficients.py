"""A list of exact coefficients of powers of α, written out."""

from __future__ import annotations

import json
from collections.abc import Sequence

from kato_form.operators import Scalar


def written(name: str, coefficients: Sequence[Scalar], form: str) -> str:
    """As "text", "json", "latex" or "sympy"."""
    order = len(coefficients) - 1
    terms = {k: c for k, c in enumerate(coefficients) if c}
    if form == "json":
        listed = [str(c) for c in coefficients]
        return json.dumps({"name": name, "order": order, "coefficients": listed}, indent=1) + "\n"
    if form == "sympy":
        return " + ".join([f"({c})*alpha**{k}" for k, c in terms.items()] or ["0"]) + "\n"
    if form == "latex":
        return _latex(name, terms, order)
    width = len(str(order))
    lines = [f"{name}, through alpha^{order}"]
    lines += [f"  alpha^{k:<{width}}  {c}" for k, c in terms.items()] or ["  0"]
    return "\n".join(lines) + "\n"


def _latex(name: str, terms: dict[int, Scalar], order: int) -> str:
    import sympy

    rows: list[str] = []
    for k, value in terms.items():
        expression = value.to_sympy()
        sign = "-" if expression.could_extract_minus_sign() else "+" if rows else ""
        size = -expression if sign == "-" else expression
        text = rf"\left({sympy.latex(size)}\right)" if size.is_Add else sympy.latex(size)
        power = "" if k == 0 else r"\,\alpha" + (f"^{{{k}}}" if k > 1 else "")
        rows.append(f"{sign} {text}{power}".strip())
    rows.append(("+ " if rows else "") + rf"O(\alpha^{{{order + 1}}})")
    body = " \\\\\n".join(f"  &{row}" for row in rows)
    return f"% {name}\n\\begin{{align*}}\n{body}\n\\end{{align*}}\n"
