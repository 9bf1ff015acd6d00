"""A linear molecule's force field, made exactly symmetric about its axis."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from math import sqrt

import numpy as np
from flint import fmpz_mat

from kato_form.input.force_fields.field import Derivatives, ForceField, Indices, repeats, rounded
from kato_form.operators import Scalar

Bend = tuple[int, int]
# In cm⁻¹: a gap under which a denominator counts as resonant; the most by which the frequencies of
# a bend may differ; and a change in a constant that is not worth a warning.
FERMI_GAP, _SAME_BEND, _HARMLESS = 200, 1.0, 0.5


def restore_axial_symmetry(field: ForceField) -> None:
    field.bends = _oriented(_bends([float(w) for w in field.frequencies]), field)
    if not field.bends:
        return
    if not field.labels:
        names = {k: f"{min(x) + 1}{'ab'[k > min(x)]}" for x in field.bends for k in x}
        field.labels = [names.get(k, str(k + 1)) for k in range(len(field.frequencies))]
    for a, b in field.bends:
        mean = (field.frequencies[a] + field.frequencies[b]) / 2
        field.frequencies[a] = field.frequencies[b] = mean
    if field.axes:
        # About the molecule's own axis too, where π is l: this is Gaussian's term B·l².
        constant = sorted((axis.constant for axis in field.axes), key=float)[1]
        for axis in field.axes:
            axis.constant = constant
        field.notes.append("The molecule is linear, and its energies include B*l^2, as Gaussian's.")
    given = field.constants
    field.constants = _symmetric(given, field.bends)
    change, worst = max(_changes(given, field.constants), default=(0.0, ()))
    if change:
        (field.warn if change > _HARMLESS else field.notes.append)(
            "The constants break the symmetry of a linear molecule, which is restored. The largest "
            f"change is {change:.5g} cm-1: phi({field.named(worst)}) becomes "
            f"{float(field.constants.get(worst, 0)):.6g}."
        )
    for bend, stretch in product(field.bends, range(len(field.frequencies))):
        forbidden = given.get(tuple(sorted((stretch, *bend))))
        if forbidden and not any(stretch in other for other in field.bends):
            _add_mean_effect(field, bend, stretch, float(forbidden))


def _bends(frequencies: Sequence[float]) -> list[Bend]:
    """The closest pairs. N atoms have 3N − 5 modes, with N − 2 bends."""
    neighbours = pairwise(sorted(range(len(frequencies)), key=frequencies.__getitem__))
    found: list[Bend] = []
    for gap, a, b in sorted((frequencies[b] - frequencies[a], a, b) for a, b in neighbours):
        if gap < _SAME_BEND and not any({a, b} & {*bend} for bend in found):
            found.append((min(a, b), max(a, b)))
    return sorted(found[: len(frequencies) // 3] if len(frequencies) % 3 == 1 else found)


def _oriented(bends: list[Bend], field: ForceField) -> list[Bend]:
    """Each in the order that turns as the first does: by ζ, or else by which fits the constants."""
    done = bends[:1]
    for a, b in bends[1:]:
        if field.axes:
            zetas = ((x.zeta.get(done[0][::-1], 0), x.zeta.get((b, a), 0)) for x in field.axes)
            is_reversed = sum(float(first) * float(own) for first, own in zetas) < 0
        else:
            later = {k for bend in bends[len(done) + 1 :] for k in bend}
            known = {key: x for key, x in field.constants.items() if later.isdisjoint(key)}
            forward, backward = (
                sum(change for change, _ in _changes(known, _symmetric(known, [*done, bend])))
                for bend in ((a, b), (b, a))
            )
            is_reversed = backward < forward
        done.append((b, a) if is_reversed else (a, b))
    return done


def _changes(given: Derivatives, fitted: Derivatives) -> list[tuple[float, Indices]]:
    keys = (key for key in {*given, *fitted} if key in given or len(set(key)) < 4)
    return [(abs(float(fitted.get(key, Scalar(0)) - given.get(key, 0))), key) for key in keys]


def _symmetric(constants: Derivatives, bends: Sequence[Bend]) -> Derivatives:
    """The nearest constants that no rotation about the axis changes: their mean over rotations."""
    # An infinitesimal rotation takes each component to its partner, with a sign.
    turns = {a: (b, 1) for a, b in bends} | {b: (a, -1) for a, b in bends}
    choices = {k: (min(k, other), max(k, other)) for k, (other, _) in turns.items()}
    fitted: Derivatives = {}
    for family in {tuple(sorted(choices.get(k, (k,)) for k in key)) for key in constants}:
        members = sorted({tuple(sorted(key)) for key in product(*family)})
        if len(members) == 1:
            fitted[members[0]] = constants[members[0]]
            continue
        basis = _invariants(members, turns)
        weights = np.array([_weight(key, members, constants) for key in members])
        values = np.array([float(constants.get(key, 0)) for key in members])
        amounts = np.linalg.lstsq(basis * weights[:, None], values * weights, rcond=None)[0]
        for key, row in zip(members, basis, strict=True):
            shares = (rounded(x, 7) * int(n) for x, n in zip(amounts, row, strict=True))
            fitted[key] = Scalar.sum(shares)
    return {key: value for key, value in fitted.items() if value}


def _weight(key: Indices, members: Sequence[Indices], constants: Derivatives) -> float:
    """0 for a constant that is not fitted, but follows from the others by symmetry."""
    was_not_computed = len(set(key)) == 4 and key not in constants
    # As in Gaussian, φ_ibb is taken from φ_iaa.
    is_second_copy = len(key) == 3 and key == members[-1]
    return 0 if was_not_computed or is_second_copy else 1 / sqrt(repeats(key))


def _invariants(members: Sequence[Indices], turns: Mapping[int, Bend]) -> np.ndarray:
    """Whole columns that span the symmetric values of these constants."""
    rotation = fmpz_mat(len(members), len(members))
    for row, key in enumerate(members):
        for place, (other, sign) in ((n, turns[k]) for n, k in enumerate(key) if k in turns):
            turned = tuple(sorted((*key[:place], other, *key[place + 1 :])))
            rotation[row, members.index(turned)] += sign
    kernel, count = rotation.nullspace()
    columns = np.array([list(map(int, row[:count])) for row in kernel.tolist()], dtype=object)
    return (columns // np.gcd.reduce(columns) if count else columns).astype(float)


def _add_mean_effect(field: ForceField, bend: Bend, stretch: int, constant: float) -> None:
    """Gaussian's X and g hold the second-order effect of a forbidden φ_iab, averaged over
    rotations. These symmetric terms have the same effect."""
    (a, b), square = bend, constant**2
    w, pair = float(field.frequencies[stretch]), 2 * float(field.frequencies[a])
    near, far = 1 / (w - pair) if abs(w - pair) > FERMI_GAP else 0, 1 / (w + pair)
    x_mixed = rounded(square * (near - far) / 8)
    x_bend = rounded(-square * (1 / (16 * w) + (near + far) / 64))
    g = rounded(square * (1 / (16 * w) - (near + far) / 64))
    constants = field.constants = defaultdict(Scalar, field.constants)
    for k in bend:
        constants[tuple(sorted((stretch, stretch, k, k)))] += 4 * x_mixed
        constants[k, k, k, k] += 16 * x_bend
    constants[tuple(sorted((a, a, b, b)))] += 16 * x_bend / 3
    field.l_squared[bend] = field.l_squared.get(bend, 0) + g + x_bend / 3
    if abs(float(x_mixed)) > 1e-3:
        field.notes.append(
            f"As in Gaussian, the forbidden phi({field.named((stretch, *bend))}) still adds its "
            f"mean effect in second order, such as {float(x_mixed):.3g} cm-1 in "
            f"X({field.named((stretch, min(bend)))})."
        )
