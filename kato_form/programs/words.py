"""The programs that derive abstract formulas, as words in P, S and L."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

from kato_form.errors import InputError
from kato_form.programs.decoding import read_expression, split_terms
from kato_form.programs.program import Program
from kato_form.programs.rendering import Composer, Output
from kato_form.programs.request import FORMULAS

# A Z-table gives the z^0 term of (… − D_H/z² − P_H/z + S_H + …) × seed, so the seed selects one.
_SEEDS = {"generator": "1", "pseudoinverse": "1", "projector": "-z", "nilpotent": "-z^2"}


def plan_formula(name: str, order: int) -> tuple[Program, dict[str, Output]]:
    if name not in FORMULAS:
        raise InputError(f"unknown formula {name!r}: choose from {', '.join(FORMULAS)}")
    if isinstance(order, bool) or not isinstance(order, int) or order < 0:
        raise InputError(f"the order must be a whole number, 0 or more, not {order!r}")
    sizes = {"period": 1, "pole_spacing": 1, "terms_at": lambda n: 4**n}
    composer = Composer({"order": order, "orders": range(1, order + 1), **sizes})
    if name == "hamiltonian":
        composer.use("projector").steps()
        series, first = "Slope", "operand"
    else:
        composer.schedule("formula")
        series, first = "Seed", f"{_SEEDS[name]}*operand"
    inputs = [(f"{series}{n}", "0" if n else first) for n in range(order + 1)]
    preamble = composer.preamble(
        ["words"],
        ["superoperators"],
        title=f"The {name} to order {order}",
        inputs=inputs,
        drop_vanishing=name == "hamiltonian",
    )
    return composer.program(preamble, lambda _: name, expression_bytes=400 * 4**order)


def read_words(path: Path) -> list[tuple[str, Fraction]]:
    """Each word that a step wrote, with its coefficient. FORM writes Sᵏ as S(k)."""

    def letters(factor: str) -> str:
        return "S" * int(factor[2:-1]) if factor.startswith("S(") else factor

    return sorted(
        ("".join(map(letters, factors)), Fraction(int(number.p), int(number.q)))
        for number, factors in split_terms(read_expression(path))
    )
