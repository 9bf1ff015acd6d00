"""Check that H0 is a sum of stable oscillators, and find how each mode is scaled."""

from __future__ import annotations

from fractions import Fraction
from typing import NoReturn

from kato_form.errors import InputError
from kato_form.input.functions import measure, power
from kato_form.input.polynomials import Polynomial, Word
from kato_form.input.reader import LINEAR_TERM, Reader
from kato_form.input.tree import Node
from kato_form.operators import Scalar
from kato_form.scalars.numerics import is_never_positive
from kato_form.scalars.roots import taken_positive
from kato_form.systems.positivity import sign_of


def mode_scales(reader: Reader, tree: Node, unperturbed: Polynomial) -> list[Scalar]:
    """For each mode the s in q = sqrt(s) Q, p = P/sqrt(s) that makes its H0 ω(P² + Q²)/2."""
    return _Harmonic(reader, tree, unperturbed).scales()


class _Harmonic:
    def __init__(self, reader: Reader, tree: Node, unperturbed: Polynomial) -> None:
        self.reader, self.tree, self.terms = reader, tree, unperturbed
        self.algebra, self.spelling = reader.algebra, reader.modes.spelling

    def scales(self) -> list[Scalar]:
        # By mode, and by the power of its left generator: q² is 2, a†a is 1 and p² is 0.
        words: dict[tuple[int, int], Word] = {}
        for word in sorted(self.terms, key=lambda word: -word.degree):
            if word.degree:
                mode = self._mode_of(word)
                words[mode, word.left[mode]] = word
        return [
            self._ladder_scale(mode, words.get((mode, 1)))
            if ladder
            else self._scale(mode, words.get((mode, 0)), words.get((mode, 2)))
            for mode, ladder in enumerate(self.algebra.ladder)
        ]

    def _refuse(self, word: Word | None, message: str) -> NoReturn:
        if word is None:
            raise InputError(f"{self.tree.place.label}: {message}")
        raise self.reader.culprit(self.tree, 0, word).error(message)

    def _mode_of(self, word: Word) -> int:
        mode, *others = (k for k, n in enumerate(word.left) if n or word.right[k])
        if word.degree == 1:
            self._refuse(word, LINEAR_TERM)
        if word.degree > 2:
            self._refuse(
                word,
                f"H0 must be quadratic, but this term of degree {word.degree} has no alpha: "
                "multiply it by a power of alpha, or leave alpha out everywhere",
            )
        if others:
            self._refuse(
                word,
                f"H0 couples modes {mode + 1} and {others[0] + 1}: go over to normal modes, or "
                "make this term a perturbation with a factor alpha",
            )
        ladder = self.algebra.ladder[mode]
        if (word.left[mode] == 1) != ladder:
            allowed = "ad*a" if ladder else "p^2 and q^2"
            self._refuse(
                word,
                f"H0 squeezes mode {mode + 1}, where it may hold only {allowed}: transform this "
                "term away, or make it a perturbation with a factor alpha",
            )
        if word.half_hbar != 2 * (ladder and self.algebra.has_hbar):
            self._refuse(
                word,
                "this term of H0 has the wrong power of hbar: write hbar*w*ad*a or "
                "(p^2 + w^2*q^2)/2, or leave hbar out everywhere",
            )
        return mode

    def _ladder_scale(self, mode: int, number: Word | None) -> Scalar:
        term = f"{self.spelling('ad', mode)}*{self.spelling('a', mode)}"
        frequency = self._positive(
            mode, number, 1, f"has zero frequency: H0 needs a term in {term}", "frequency"
        )
        self._assume_positive(frequency)
        return Scalar(1)

    def _scale(self, mode: int, momentum: Word | None, position: Word | None) -> Scalar:
        p, q = self.spelling("p", mode), self.spelling("q", mode)
        lacks = "has zero frequency: H0 needs"
        kinetic = self._positive(mode, momentum, -1, f"{lacks} a kinetic term in {p}^2", "mass")
        potential = self._positive(
            mode, position, 1, f"{lacks} a term in {q}^2", "force constant (an imaginary frequency)"
        )
        try:
            scale = power(potential / kinetic, Fraction(-1, 2))
        except InputError as error:
            self._refuse(position, f"the frequency of mode {mode + 1} has no exact form: {error}")
        self.reader.parameters.positive |= taken_positive(potential / kinetic)
        self._assume_positive(kinetic)
        return scale

    def _assume_positive(self, value: Scalar) -> None:
        # A sum needs no record: its sign is the frequency's, which is checked when values are set.
        if measure(value)[0] == 1:
            self.reader.parameters.positive |= sign_of(value, self.reader.parameters.positive)

    def _positive(self, mode: int, word: Word | None, sign: int, absent: str, noun: str) -> Scalar:
        if word is None:
            self._refuse(None, f"mode {mode + 1} {absent}")
        value = self.terms[word] * sign
        if is_never_positive(value):
            self._refuse(
                word,
                f"mode {mode + 1} is unstable, with a negative {noun}: this coefficient must be "
                f"positive, but it is {value}",
            )
        return value
