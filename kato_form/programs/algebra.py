"""What oscillators and matrices share: operators as FORM input, in units that keep them simple."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, TypeAlias

from kato_form.modes.space import Factors
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.programs.atoms import (
    HBAR,
    ONE,
    PART,
    Atoms,
    Powers,
    coupling_scale,
    energy_unit,
    expand,
    form_sum,
    multiply,
    power_of,
    raised,
)
from kato_form.scalars.ratio import Rational
from kato_form.systems.system import System

# Maps (a monomial in the algebra's FORM variables, powers of the parameters) to a coefficient.
Terms: TypeAlias = dict[tuple[tuple[Any, ...], Powers], Rational]


@dataclass(frozen=True)
class Input:
    """A FORM expression, and the first order of the calculation that depends on it."""

    name: str
    order: int
    terms: Terms


class Algebra(ABC):
    """Turns the operators of a run into FORM's input: H0, H1, …, the uniqueness operator as
    Unique0, …, and each named operand likewise. `template` is in templates/algebras/."""

    template: str
    variables: Sequence[str]
    # Only orders that are multiples of this have a block-diagonal part.
    period = 1
    # The fewest orders in which a term on the diagonal can leave it and come back.
    pole_spacing = 1
    suits_z_table = False  # Whether the H_k are so few and small that a Z-table beats the flow.
    # Whether Bloch's recursion beats both: for the Hamiltonian alone, and with transforms.
    suits_bloch = (False, False)
    has_products = False  # Whether its template multiplies operators, besides commuting them.

    def __init__(
        self,
        system: System,
        operands: Mapping[str, Series],
        gaps: Sequence[Scalar],
        other_powers: Iterable[Powers] = (),
    ) -> None:
        self.system, self._operands, self._other_powers = system, operands, other_powers
        # FORM works in a unit of energy that makes the gaps simplest, and with any factor that
        # all the H_k share absorbed into α. `export` puts both back.
        unit = energy_unit(gaps)
        hbar, per_hbar = (power_of(HBAR, sign * system.hbar_power) for sign in (1, -1))
        self.unit = {powers | hbar: number for powers, number in expand(unit).items()}
        self._per_unit = 1 / unit
        self.inverse_unit = {p | per_hbar: number for p, number in expand(self._per_unit).items()}
        self.gaps = [expand(gap * self._per_unit) for gap in gaps]

    @cached_property
    def _scaled(self) -> tuple[Powers, list[Input]]:
        system = self.system
        per_hbar = power_of(HBAR, -system.hbar_power)
        inputs = [
            Input(f"H{k}", k, _times(self.terms(operator * self._per_unit), per_hbar))
            for k, operator in enumerate(self._needed_orders())
        ]
        scale = coupling_scale((x.order, p) for x in inputs[1:] for _, p in x.terms)
        for k, operator in enumerate(system.uniqueness or ()):
            if k < system.hamiltonian.order:
                hbar = power_of(HBAR, system.hbar_power * system.mechanics.generator_hbar)
                inputs.append(Input(f"Unique{k}", k + 1, _times(self.terms(operator), hbar)))
        for name, series in self._operands.items():
            inputs += [Input(f"{name}{k}", k, self._split(x)) for k, x in enumerate(series)]

        def per_scale(order: int) -> Powers:
            return frozenset((base, -order * n) for base, n in scale if order)

        return scale, [Input(x.name, x.order, _times(x.terms, per_scale(x.order))) for x in inputs]

    def _needed_orders(self) -> Series:
        return self.system.hamiltonian

    @property
    def inputs(self) -> list[Input]:
        return self._scaled[1]

    @cached_property
    def atoms(self) -> Atoms:
        values = self.unit, self.inverse_unit, *self.gaps
        return Atoms(
            {
                *(powers for x in self.inputs for _, powers in x.terms),
                *(powers for value in values for powers in value),
                self._scaled[0],
                *self._other_powers,
            }
        )

    @abstractmethod
    def terms(self, operator: AnyOperator) -> Terms:
        """An operator in the variables that FORM calculates with."""

    def take_factors(self, powers: dict[str, int]) -> Factors:
        """Remove the variables that `export` writes from a term's powers, and return them."""
        return ()

    def restored(self, operator: AnyOperator) -> AnyOperator:
        """What `export` wrote, in the system's own modes."""
        return operator

    def potential(self) -> object | None:
        """The perturbation as a function of one coordinate, if it is one."""
        return None

    def context(self) -> dict[str, object]:
        """What the templates need, and what fixes the meaning of the terms in a checkpoint."""
        return {
            "atoms": self.atoms.declared,
            "scale": self.atoms.polynomial({self._scaled[0]: 1}),
            "unit": self.atoms.polynomial(self.unit),
            "inverse_unit": self.atoms.polynomial(self.inverse_unit),
            "mask": sorted(self.system.partition.mask),
            "classical": self.system.classical,
            "uniqueness": self.system.uniqueness is not None,
            **self.atoms.gap_context(self.gaps, self.system.hamiltonian.order),
        }

    def tables(self, general_products: bool) -> dict[str, object]:
        """More for the templates, which changes speed alone. Z-tables need no general products."""
        # Many measured energies give gaps with no factor in common, whose lcm is enormous.
        sizes = [number.height_bits() for gap in self.gaps for number in gap.values()]
        return {"clears_denominators": len(sizes) <= 4 or max(sizes) <= 14}

    def terms_at(self, order: int) -> int:
        """A rough size of an operator of this order, for sharing out work."""
        return self.system.size**2

    def can_prune(self, order: int, remaining: int) -> bool:
        """Whether some term of this order is too far off the diagonal to return in time."""
        return False

    def monomial(self, powers: tuple[Any, ...]) -> list[str]:
        """Its factors in FORM. By default it holds the power of each of the `variables`."""
        return [_raised(x, n) for x, n in zip(self.variables, powers, strict=True) if n]

    def written(self, terms: Terms) -> str:
        symbols = cache(self.atoms.factors)
        spelled = ((number, self.monomial(x) + symbols(p)) for (x, p), number in terms.items())
        return form_sum(spelled, "\n    ")

    def _split(self, operator: AnyOperator) -> Terms:
        """Any operator as A + part*B, where the kernel's Hermitian shortcuts hold for both."""
        hermitian = (operator + operator.dagger()) * Fraction(1, 2)
        rest = self.terms((operator - hermitian) * -I)
        return self.terms(hermitian) | _times(rest, power_of(PART, 1))


_raised = cache(raised)


def _times(terms: Terms, factor: Powers) -> Terms:
    if factor == ONE:
        return terms
    products = ((key, number, *multiply(key[1], factor)) for key, number in terms.items())
    return {(key[0], powers): number * whole for key, number, whole, powers in products}
