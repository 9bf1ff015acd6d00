"""A spectrum: the bands that start from the ground state, with positions and intensities."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral
from typing import Any

import numpy as np

from kato_form.analysis.band_list import Band, BandList
from kato_form.analysis.dipole import transition_moments
from kato_form.analysis.float_action import FloatAction
from kato_form.analysis.molecule import Molecule
from kato_form.analysis.polyads import MAX_STATES, Images, Polyad, Polyads
from kato_form.analysis.values import Value, alpha_for, planck, prepared
from kato_form.errors import InputError, KatoFormWarning
from kato_form.modes.space import Space, State
from kato_form.operators import Series
from kato_form.results.result import Result

DIPOLE = ("mu_x", "mu_y", "mu_z")
POLYADS = ("cut", "whole")
# 8π³N_A/(3hc·4πε0), in km/mol for a position in cm⁻¹ and a transition moment in e·a0.
_KM_PER_MOL = 16.194106
# In cm⁻¹: a breach of symmetry that is worth a warning.
_BREACH = 0.1
_SMALLEST_WEIGHT = 1e-4
# Polyads that were cut at fewer quanta would lose their Fermi resonances.
_LEAST_CUT = 2


def spectrum(
    result: Result,
    *,
    quanta: int = 2,
    observable: str | Iterable[str] | None = None,
    polyads: str | None = None,
    alpha: Value | None = None,
    hbar: Value = 1,
    parameters: Mapping[str, Value] | None = None,
) -> BandList:
    """The fundamentals, overtones and combinations, from the plain sum of all the result's orders.

    Args:
        quanta: The most that a listed band may have.
        observable: The names of the result's observables whose `|⟨band|O|ground⟩|²` add up to the
            intensity. By default a molecule's dipole, which gives IR intensities in km/mol.
        polyads: "whole", or "cut" to leave out the states with more than two quanta, as
            Gaussian does, or than `quanta` if that is larger. The default is "cut" for a
            molecule, and "whole" for any other system.
        result, alpha, hbar, parameters: As for `levels`. A molecule is at α = 1 by default.

    Returns:
        The `bands` by rising `energy`, each with its `label`, `intensity` and `mixing`; and the
        `zero_point_energy`. It also has `export(format)`, `plot()` and `save(path)`.

    Example:
        >>> bands = spectrum(block_diagonalize("water", 2), quanta=1).bands
        >>> [(band.label, round(band.energy, 3)) for band in bands]  # as Gaussian prints them
        [('3(1)', 1572.707), ('2(1)', 3621.994), ('1(1)', 3744.734)]
    """
    if (result.system or result).hamiltonian[0].space.drives:
        raise InputError("a driven system has quasi-energies, and no ground state to start from")
    result = prepared(result, parameters, numeric=True)
    unit = result.system.unit if result.system else ""
    is_molecule = unit == "cm-1"
    polyads = polyads or ("cut" if is_molecule else "whole")
    if polyads not in POLYADS:
        raise InputError(f"polyads must be {' or '.join(POLYADS)}, not {polyads!r}")
    molecule, wanted = Molecule.of(result), _states(result.hamiltonian[0].space, quanta)
    names = _observables(result, molecule, observable, is_molecule)
    is_infrared = is_molecule and bool(names) and {*names} <= {*DIPOLE}
    alpha = 1 if alpha is None and is_molecule else alpha
    values = _Values(float(alpha_for(result, alpha)), float(planck(result, hbar)))
    states = wanted
    if polyads == "cut" and quanta < _LEAST_CUT:
        states = list(dict.fromkeys([*wanted, *_states(result.hamiltonian[0].space, _LEAST_CUT)]))
    effective = values.summed(result.hamiltonian)
    basis = Polyads(effective, states, molecule, whole=polyads == "whole")
    found = _Transitions(basis, result.hamiltonian, values)
    operators = _operators(result, effective, molecule, names, values, basis.states)
    strengths = sum(map(found.strengths, operators))
    intensities = found.infrared(strengths) if is_infrared else strengths
    bands = sorted(
        found.bands(molecule, len(wanted), intensities if names else np.nan),
        key=lambda band: (float(f"{band.energy:.10g}"), band.label),
    )
    cautions = (*molecule.warnings, *result.warnings, *found.cautions())
    if result.digits:
        cautions += (f"The result is inexact: its coefficients have {result.digits} digits.",)
    if is_molecule:
        cautions += (*_broken_symmetry(bands, basis.forbidden),)
    if result.order > 2 and {*names} - result.observables.keys():
        cautions += ("The dipole's transition moments stop at order 2, unlike the positions.",)
    for caution in cautions:
        warnings.warn(caution, KatoFormWarning, stacklevel=2)
    return BandList(
        name=result.system.name if result.system else "",
        order=result.order,
        unit=unit,
        intensity_unit="km/mol" if is_infrared else "",
        observables=tuple(names),
        ground=molecule.label(basis.states[found.ground]),
        zero_point_energy=found.ground_energy + (molecule.watson or 0) * values.alpha**2,
        watson=molecule.watson and molecule.watson * values.alpha**2,
        bands=tuple(bands),
        warnings=cautions,
    )


@dataclass(frozen=True)
class _Values:
    alpha: float
    hbar: float

    def summed(self, series: Series, orders: Iterable[int] | None = None) -> Images:
        weights = {n: self.alpha**n for n in (range(len(series)) if orders is None else orders)}
        return FloatAction(series, weights, self.hbar).on


class _Transitions:
    """From the ground state to every eigenstate. Arrays follow the states that name them."""

    def __init__(self, basis: Polyads, hamiltonian: Series, values: _Values) -> None:
        self._basis, self._polyads = basis, list(basis)
        energies = self._gathered(polyad.energies for polyad in self._polyads)
        harmonic = basis.matrix(values.summed(hamiltonian, [0])).diagonal().real
        # Lowest in H0 first: a series that breaks down may push other states below the ground.
        lowest = np.flatnonzero(harmonic - harmonic.min() <= 1e-12 * abs(harmonic).max())
        self.ground = lowest[energies[lowest].argmin()]
        self.ground_energy = float(energies[self.ground])
        self.energies = energies - self.ground_energy
        self._harmonic = harmonic - harmonic[self.ground]
        self._rounding = 1e-10 * abs(self.energies).max()
        self._changes = None
        if (last := max(n for n, h in enumerate(hamiltonian) if h or not n)) > 2:
            matrix = basis.matrix(values.summed(hamiltonian, [last])).tocsr()
            shares = self._gathered(
                (x.vectors.conj() * (matrix[x.places][:, x.places] @ x.vectors)).sum(axis=0).real
                for x in self._polyads
            )
            self._changes = shares - shares[self.ground]

    def _gathered(self, by_polyad: Iterable[Any]) -> Any:
        places = np.concatenate([polyad.places for polyad in self._polyads])
        return np.concatenate(list(by_polyad))[places.argsort()]

    def strengths(self, observable: Images) -> Any:
        own = next(polyad for polyad in self._polyads if self.ground in polyad.places)
        ground = own.vectors[:, list(own.places).index(self.ground)]
        image = self._basis.matrix(observable, own.places).tocsc()[:, own.places] @ ground
        return self._gathered(abs(x.vectors.conj().T @ image[x.places]) ** 2 for x in self._polyads)

    def infrared(self, strengths: Any) -> Any:
        """In km/mol. A band below the ground state absorbs nothing, and has NaN."""
        is_below = self.energies < -self._rounding
        return np.where(is_below, np.nan, strengths * abs(self.energies) * _KM_PER_MOL)

    def bands(self, molecule: Molecule, count: int, intensities: Any) -> Iterator[Band]:
        """Those that the first `count` states name. An intensity that is NaN becomes None."""
        intensities = np.broadcast_to(intensities, self.energies.shape)
        states, number = self._basis.states, 0
        labels = list(map(molecule.label, states))
        for polyad in sorted(self._polyads, key=lambda polyad: polyad.energies.min()):
            number += len(polyad.places) > 1
            for column, k in enumerate(polyad.places):
                if k < count and k != self.ground:
                    yield Band(
                        label=labels[k],
                        energy=float(self.energies[k]),
                        intensity=None if np.isnan(intensities[k]) else float(intensities[k]),
                        harmonic=float(self._harmonic[k]),
                        deperturbed=float(self._basis.diagonal[k]) - self.ground_energy,
                        kind=molecule.kind(states[k]),
                        l=molecule.angular_momentum(states[k]) if molecule.bends else None,
                        polyad=number if len(polyad.places) > 1 else None,
                        mixing=_mixing(polyad, column, labels),
                        is_cut=not polyad.is_whole,
                        last_order=None if self._changes is None else float(self._changes[k]),
                    )

    def cautions(self) -> Iterator[str]:
        if (self.energies < -self._rounding).any():
            yield "Some bands lie below the ground state of H0: the series has broken down there."
        if (abs(self.energies) <= self._rounding).sum() > 1:
            yield "The ground state is degenerate, and the bands start from just one of its states."


def _mixing(polyad: Polyad, column: int, labels: Sequence[str]) -> dict[str, float]:
    weights = abs(polyad.vectors[:, column]) ** 2
    heaviest = (k for k in (-weights).argsort(kind="stable") if weights[k] >= _SMALLEST_WEIGHT)
    return {labels[polyad.places[k]]: float(weights[k]) for k in heaviest}


def _states(space: Space, quanta: int) -> list[State]:
    if isinstance(quanta, bool) or not isinstance(quanta, Integral) or not 0 < quanta <= 100:
        raise InputError(f"quanta must be a whole number from 1 to 100, not {quanta!r}")
    if (count := space.count_up_to(quanta)) > MAX_STATES:
        raise InputError(
            f"{count} states have up to {quanta} quanta, and the limit is {MAX_STATES}: "
            "ask for fewer with --quanta"
        )
    if count < 2:
        raise InputError("this result has just one state, so it has no spectrum")
    return space.states_up_to(quanta)


def _observables(
    result: Result, molecule: Molecule, given: str | Iterable[str] | None, is_molecule: bool
) -> list[str]:
    known = [*result.observables, *molecule.dipole]
    names = list(dict.fromkeys([given] if isinstance(given, str) else given or ()))
    names = names or [name for name in DIPOLE if is_molecule and name in known]
    for name in names:
        if name not in known:
            others = f", only {', '.join(known)}" * bool(known)
            raise InputError(
                f"the result has no observable {name}{others}: "
                f'run again with --observable "{name}=EXPRESSION"'
            )
        if name in result.observables and (unset := sorted(result.observables[name].parameters)):
            flags = " ".join(f"--set {x}=VALUE" for x in unset)
            raise InputError(f"no value is set for {', '.join(unset)}: add {flags}")
    return names


def _operators(
    result: Result,
    effective: Images,
    molecule: Molecule,
    names: list[str],
    values: _Values,
    states: list[State],
) -> Iterator[Images]:
    """The run's own observables come before the components of the molecule's dipole."""
    yield from (values.summed(result.observables[x]) for x in names if x in result.observables)
    surfaces = {x: molecule.dipole[x] for x in names if x not in result.observables}
    if not (surfaces and (system := result.system)):
        return
    ground = states[0]
    if system.uniqueness or len(effective(ground)) > 1:
        raise InputError(
            "the dipole cannot follow --uniqueness, or kept terms that couple the ground state: "
            "run without them, or give the run mu_x, mu_y and mu_z with --observable"
        )
    most = max(map(sum, states))
    found = transition_moments(surfaces, system.hamiltonian, result.hamiltonian, values.alpha, most)
    yield from ({ground: moments}.__getitem__ for moments in found.values())


def _broken_symmetry(bands: Sequence[Band], forbidden: float) -> Iterator[str]:
    if forbidden > _BREACH:
        yield (
            f"Couplings of up to {forbidden:.3g} cm-1 change l, and are left out. Keep each "
            "resonance for both components of a bend."
        )
    fundamentals = sorted((x for x in bands if x.kind == "fundamental"), key=lambda x: x.harmonic)
    for _, group in groupby(fundamentals, key=lambda band: round(band.harmonic, 6)):
        members = list(group)
        if (size := members[-1].energy - members[0].energy) > _BREACH:
            labels = ", ".join(sorted(band.label for band in members))
            yield f"{labels} should be degenerate, but are split by {size:.3g} cm-1."
