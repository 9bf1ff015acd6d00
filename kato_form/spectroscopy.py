"""Anharmonic constants and fundamentals, as vibrational spectroscopy reports them."""

from __future__ import annotations

from dataclasses import dataclass

from kato_form.errors import InputError
from kato_form.operators import BosonOperator, Scalar
from kato_form.operators.number_powers import in_number_powers
from kato_form.results.result import Result


@dataclass(frozen=True)
class AnharmonicConstants:
    """E = constant + Σ ω_i (n_i + ½) + Σ_{i≥j} x[i][j] (n_i + ½)(n_j + ½), at α = ħ = 1.

    `x` is symmetric, and modes count from 0. The values are `deperturbed` when the result keeps
    couplings through α² that this formula leaves out.
    """

    frequencies: tuple[Scalar, ...]
    x: tuple[tuple[Scalar, ...], ...]
    fundamentals: tuple[Scalar, ...]
    zero_point_energy: Scalar
    deperturbed: bool

    def to_json(self) -> dict[str, object]:
        return {
            "frequencies": [float(value) for value in self.frequencies],
            "anharmonic_constants": [[float(value) for value in row] for row in self.x],
            "fundamentals": [float(value) for value in self.fundamentals],
            "zero_point_energy": float(self.zero_point_energy),
            "deperturbed": self.deperturbed,
        }


def has_spectrum(result: Result) -> bool:
    """Whether the result is a molecule's, with constants that are plain numbers."""
    return (
        result.system is not None
        and result.system.unit == "cm-1"
        and not _obstacle(result)
        and not result.hamiltonian.truncated(2).parameters
        and not any(x.imag for x in _diagonal_coefficients(result) if not x.is_rational)
    )


def anharmonic_constants(result: Result) -> AnharmonicConstants:
    """The exact X_ij and fundamentals, from the orders through α².

    Args:
        result: A quantum result for oscillators, of order 2 or more.

    Returns:
        The `frequencies`, `x`, `fundamentals` and `zero_point_energy`, at α = ħ = 1.

    Example:
        >>> result = block_diagonalize("(p^2 + q^2)/2 + alpha*f*q^3/6 + alpha^2*g*q^4/24", 2)
        >>> anharmonic_constants(result).x[0][0]  # the textbook formula for a diatomic
        -5*f**2/48 + g/16
    """
    if obstacle := _obstacle(result):
        raise InputError(f"anharmonic constants need {obstacle}")
    terms = _through_second_order(result)
    modes = range(result.hamiltonian[0].size)

    def coefficient(*factors: int) -> Scalar:
        return terms.get(tuple(factors.count(mode) for mode in modes), Scalar(0))

    frequencies = tuple(coefficient(i) for i in modes)
    x = tuple(tuple(coefficient(i, j) for j in modes) for i in modes)
    return AnharmonicConstants(
        frequencies=frequencies,
        x=x,
        fundamentals=tuple(frequencies[i] + (Scalar.sum(x[i]) + 3 * x[i][i]) / 2 for i in modes),
        zero_point_energy=Scalar.sum(value / 2 ** sum(n) for n, value in terms.items()),
        deperturbed=not all(
            t.is_diagonal for h in result.hamiltonian.truncated(2) for t in h.coefficients
        ),
    )


def _obstacle(result: Result) -> str:
    space = result.hamiltonian[0].space
    terms = [term for operator in result.hamiltonian.truncated(2) for term in operator.coefficients]
    if space.drives:
        return "an undriven result: under a drive, `levels` gives quasi-energies"
    if result.order < 2:
        return "a result of order 2 or more"
    if result.system and result.system.subspace:
        return "all the states, not a subspace"
    if any(x.number_operators for h in result.hamiltonian for x in h.coefficients.values()):
        return "energies that are polynomials in the quantum numbers, with none in a denominator"
    if any(mode.size for mode in space):
        return "oscillators alone, not a matrix or a mode with few states"
    if not result.mechanics.has_states:
        return "a quantum result, not a classical one"
    if any(term.is_diagonal and space.degree(term) > 4 for term in terms):
        return "energies that are quadratic in the quantum numbers through α²"
    return ""


def _diagonal_coefficients(result: Result) -> list[Scalar]:
    orders = result.hamiltonian.truncated(2)
    return [value for h in orders for term, value in h.coefficients.items() if term.is_diagonal]


def _through_second_order(result: Result) -> dict[tuple[int, ...], Scalar]:
    terms: dict[tuple[int, ...], Scalar] = {}
    total = result.hamiltonian.truncated(2).at(1)
    # The constants belong to powers of N + 1/2, even for input in ladder operators.
    total = BosonOperator(total.size).like(total.coefficients.items())
    for term, value in in_number_powers(total).items():
        powers, _ = total.space.powers(term)
        terms[powers] = terms.get(powers, Scalar(0)) + value
    return terms
