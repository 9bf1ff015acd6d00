"""Check that H0 is diagonal in the quanta of its modes, and find how each oscillator is scaled."""

from __future__ import annotations

from fractions import Fraction
from typing import NoReturn

from kato_form.errors import InputError
from kato_form.input.functions import measure, power
from kato_form.input.reader import LINEAR_TERM, Reader
from kato_form.input.tree import Node
from kato_form.modes.space import Term
from kato_form.operators import Scalar
from kato_form.operators.operator import Coefficients
from kato_form.scalars.numerics import is_never_positive
from kato_form.scalars.roots import taken_positive
from kato_form.systems.positivity import sign_of


def mode_scales(reader: Reader, tree: Node, unperturbed: Coefficients) -> list[Scalar]:
    """For each mode the s in q = sqrt(s) Q, p = P/sqrt(s) that makes its H0 ω(P² + Q²)/2."""
    return _Harmonic(reader, tree, unperturbed).scales()


class _Harmonic:
    def __init__(self, reader: Reader, tree: Node, unperturbed: Coefficients) -> None:
        self.reader, self.tree, self.terms = reader, tree, unperturbed
        self.multiplier, self.spelling = reader.multiplier, reader.naming.spelling

    def scales(self) -> list[Scalar]:
        # By mode, and by the power of its left generator: q² is 2, a†a is 1 and p² is 0.
        terms: dict[tuple[int, int], Term] = {}
        for term in sorted(self.terms, key=self.multiplier.space.degree, reverse=True):
            if any(k in self.multiplier.space.drives for k, _ in term.factors):
                cure = f"make it a perturbation with {self.reader.smallness}"
                self._refuse(term, f"H0 must be static, but this term depends on time: {cure}")
            if self._is_interaction(term):
                self._check_hbar(term, 1)
            elif term.factors:
                mode = self._mode_of(term)
                terms[mode, term.factors[0][1][0]] = term
        return [
            Scalar(1) if ladder else self._scale(mode, terms.get((mode, 0)), terms.get((mode, 2)))
            for mode, ladder in enumerate(self.reader.ladder)
        ]

    def _is_interaction(self, term: Term) -> bool:
        """Whether it is a product of number operators, such as a Kerr term."""
        is_counted = term.is_diagonal and all(self.reader.ladder[k] for k, _ in term.factors)
        is_quantum = self.multiplier.mechanics.has_states
        return is_counted and is_quantum and not self.multiplier.space.is_linear(term)

    def _refuse(self, term: Term | None, message: str) -> NoReturn:
        if term is None:
            raise InputError(f"{self.tree.place.label}: {message}")
        raise self.reader.culprit(self.tree, 0, term).error(message)

    def _mode_of(self, term: Term) -> int:
        (mode, (left, right)), *others = term.factors
        space, called = self.multiplier.space, self.reader.naming.called
        degree, cure = space.degree(term), f"a perturbation with {self.reader.smallness}"
        for k in (k for k, (m, n) in term.factors if m != n and space[k].size):
            self._refuse(
                term,
                f"H0 must be diagonal, but this term changes the state of {called(k)}: go over "
                f"to its eigenbasis, or make it {cure}",
            )
        if degree == 1:
            self._refuse(term, LINEAR_TERM)
        if degree > 2:
            self._refuse(
                term,
                f"H0 must be quadratic, or a polynomial in number operators such as N(a)^2 if it "
                f"is quantum, but this term of degree {degree} is of order 0: make it {cure}",
            )
        if others:
            self._refuse(
                term,
                f"H0 couples modes {called(mode)} and {called(others[0][0])}: go over to normal "
                f"modes, or make this term {cure}",
            )
        ladder = self.reader.ladder[mode]
        if (left == right) != ladder:
            allowed = "ad*a" if ladder else "p^2 and q^2"
            self._refuse(
                term,
                f"H0 squeezes mode {called(mode)}, where it may hold only {allowed}: transform "
                f"this term away, or make it {cure}",
            )
        self._check_hbar(term, 1 if ladder else right)
        return mode

    def _check_hbar(self, term: Term, power: int) -> None:
        if term.half_hbar != 2 * power * self.multiplier.has_hbar:
            self._refuse(
                term,
                "this term of H0 has the wrong power of hbar: write hbar*w*ad*a or "
                "(p^2 + w^2*q^2)/2, or leave hbar out everywhere",
            )

    def _scale(self, mode: int, momentum: Term | None, position: Term | None) -> Scalar:
        if self.multiplier.space.drives and not (momentum or position):
            return Scalar(1)  # As in the high-frequency expansion, where H0 is the drive alone.
        p, q = self.spelling("p", mode), self.spelling("q", mode)
        lacks = "has zero frequency: H0 needs"
        # With both coefficients negative the frequency is, as at a Lagrange point.
        signed = ((momentum, -1), (position, 1))
        sign = -1 if all(x and is_never_positive(self.terms[x] * s) for x, s in signed) else 1
        kinetic = self._positive(mode, momentum, -sign, f"{lacks} a kinetic term in {p}^2", "mass")
        potential = self._positive(
            mode,
            position,
            sign,
            f"{lacks} a term in {q}^2",
            "force constant (an imaginary frequency)",
        )
        try:
            scale = power(potential / kinetic, Fraction(-1, 2))
        except InputError as error:
            self._refuse(
                position,
                f"the frequency of mode {self.reader.naming.called(mode)} has no exact form: "
                f"{error}",
            )
        self.reader.parameters.positive |= taken_positive(potential / kinetic)
        self._assume_positive(kinetic)
        return scale

    def _assume_positive(self, value: Scalar) -> None:
        # A sum needs no record: its sign is the frequency's, which is checked when values are set.
        if measure(value)[0] == 1:
            self.reader.parameters.positive |= sign_of(value, self.reader.parameters.positive)

    def _positive(self, mode: int, term: Term | None, sign: int, absent: str, noun: str) -> Scalar:
        if term is None:
            self._refuse(None, f"mode {self.reader.naming.called(mode)} {absent}")
        value = self.terms[term] * sign
        if is_never_positive(value):
            self._refuse(
                term,
                f"mode {self.reader.naming.called(mode)} is unstable, with a negative {noun}: this "
                f"coefficient must be positive, but it is {value}",
            )
        return value
