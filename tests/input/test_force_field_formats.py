"""Checkpoints, .mop and .inp files of made-up molecules, against Hamiltonians written out."""

import numpy as np
import pytest
from molecule_files import fchk_text, tensor, vhci_text, write_cfour, written_out
from scipy import constants as si

from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.loading import build_system

pytestmark = pytest.mark.filterwarnings("error")
HARTREE = si.value("hartree-inverse meter relationship") / 100
BOHR = si.value("Bohr radius")
SEXTIC = {(0, 0, 1): -90, (0, 0, 1, 1): 24, (0, 1, 1, 1, 1): -60, (1,) * 6: 36}
INP = vhci_text([900, 2000], SEXTIC)
# The first mode is scaled by four times its frequency, so its q is twice the dimensionless one.
MOP = (
    f"SCALING FREQUENCIES N_FRQS=2\n{3600 / HARTREE:.16e}\n{2000 / HARTREE:.16e}\n"
    "DALTON_FOR_MIDAS made up\n"
    + "".join(
        f"{value / HARTREE:.16e} {modes}\n"
        for modes, value in {
            "1 1": 900 / 2 / 4,
            "2 2": 2000 / 2,
            "1 2": 1e-12,
            "1 2 1": -90 / 2 / 4,
            "1 1 2 2": 24 / 4 / 4,
            "1 2 2 2 2": -60 / 24 / 2,
            "2 2 2 2 2 2": 36 / 720,
        }.items()
    )
)


def read(folder, text, order=2, **options):
    (folder / "input.dat").write_text(text)
    return build_system(folder / "input.dat", order, **options)


def typed(text, order=2):
    return build_system(text, order, parameters={"hbar": 1}).hamiltonian


def distance(first, second):
    return max((abs(float(x)) for h in first - second for x in h.coefficients.values()), default=0)


@pytest.mark.parametrize("text", [INP, MOP], ids=["inp", "mop"])
def test_terms_beyond_quartic_take_their_own_orders(tmp_path, text):
    expected = typed(written_out([900, 2000], SEXTIC), 4)
    assert read(tmp_path, text, 4).hamiltonian == expected
    assert read(tmp_path, text).later_orders == tuple(expected)[3:]


def test_coordinates_that_are_not_normal_modes(tmp_path):
    with pytest.warns(KatoFormWarning, match=r"phi\(1, 2\) has the size 30 "):
        system = read(tmp_path, vhci_text([900, 2000], {(0,): 5, (1, 0): 10, (0, 1): 20}))
    assert system.hamiltonian == typed(
        written_out([900, 2000], {(0, 0, 0): 0}) + " + alpha*5*q1 + alpha^2*30*q1*q2"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (INP.replace("constants: 4", "constants: 5"), "line 10: the file ends after 4 of these 5"),
        (INP.replace("constants: 4", "constants: 3"), "line 14: there are more rows"),
        (INP.replace(" 3 0 0 1", " 3 0 0 2"), "line 11: 2 is not a mode"),
        (INP.replace(" 3 0 0 1", " 4 0 0 1"), "line 11: expected a power"),
        (INP.replace(" 900", " -900"), "line 8: mode 0 has a zero or imaginary"),
        (MOP.replace("FRQS=2", "FRQS=3"), "expected 3 scaling frequencies, not 2"),
        (MOP.replace(" 1 1\n", " 1 1 1\n"), "no quadratic term in mode 1"),
        (MOP + "1e999 1 1 1\n", "line 12: 1e999 is too large"),
        ("   * O   R   C   A *\n", "output of ORCA.* into a VHCI .inp"),
        ("Welcome to Q-Chem\n", "output of Q-Chem.* into a VHCI .inp"),
        ("***  PROGRAM SYSTEM MOLPRO  ***\n", "output of Molpro.* into a VHCI .inp"),
        (fchk_text({"Dipole_Data": [0, 0, 1]}), "output of Q-Chem(?!.*Gaussian).* VHCI .inp"),
        ("* CFOUR Coupled-Cluster techniques\n", "CFOUR. Give the folder.* lacks quadratic, cubic"),
        (fchk_text({"Vib-AtMass": [1, 1, 16]}), "3rd/4th derivatives.*Freq=Anharmonic"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_files(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


CONSTANTS = {(0, 0, 0): -800, (0, 1, 1): 90, (1, 2, 2): 70, (0, 0, 2, 2): 40, (0, 1, 2, 2): -25}
DIPOLE = {(0,): 0.03, (0, 1): -0.004, (2, 2): 0.002, (0, 1, 1): 0.0005}
MASSES = np.array([16.0, 1, 1])
PLACES = np.array([[0, 0, 0.125], [0, 1.4, -1], [0, -1.4, -1]])


def triatomic():
    """Three springs, with made-up higher derivatives: the sections, and the frequencies."""
    hessian, roots = np.zeros((9, 9)), np.sqrt(MASSES.repeat(3))
    for i, j, stiffness in ((0, 1, 0.5), (0, 2, 0.5), (1, 2, 0.1)):
        stretch = np.zeros((3, 3))
        stretch[i], stretch[j] = PLACES[i] - PLACES[j], PLACES[j] - PLACES[i]
        hessian += 2 * stiffness * np.outer(stretch, stretch) / (stretch**2).sum()
    squares, vectors = (x[..., 6:] for x in np.linalg.eigh(hessian / np.outer(roots, roots)))
    rates = np.sqrt(squares * si.value("Hartree energy") / si.atomic_mass) / BOHR
    # The file lists the bend, the antisymmetric stretch and the symmetric one, which are 2, 3, 1.
    assert abs(vectors[2, 1]) < 1e-9 < abs(vectors[2, 2])
    listed = [1, 2, 0]
    lengths = np.sqrt(si.hbar / (rates * si.atomic_mass)) / BOHR
    to_q = vectors.T * roots / lengths[:, None]
    cubic, quartic = (tensor(CONSTANTS, n, 3)[np.ix_(*[listed] * n)] / HARTREE for n in (3, 4))
    slope, second, third = (tensor(DIPOLE, n, 3)[np.ix_(*[listed] * n)] for n in (1, 2, 3))
    along, lower = np.array([lengths, lengths**2])[:, :, None], np.tril_indices(9)
    changes = to_q.T @ np.array([cubic, np.einsum("kkij->kij", quartic)]) @ to_q
    moments = np.array([second, np.einsum("kki->ki", third)]) @ to_q / along
    return {
        "Current cartesian coordinates": PLACES + np.array([0, 0, 1]),
        "Cartesian Force Constants": hessian[lower],
        "Cartesian 3rd/4th derivatives": changes[:, :, *lower] / along,
        "Dipole Derivatives": np.outer(slope @ to_q, [0, 0, 1]),
        "Dipole Derivatives num derivs": np.multiply.outer(moments, [0, 0, 1]),
        "Vib-AtMass": MASSES,
        "Vib-Modes": vectors.T / roots * [[2], [3], [-4]],
        "Anharmonic displacements": vectors.T / roots,
    }, (rates / (200 * si.pi * si.c))[[2, 0, 1]]


def test_a_checkpoint_gives_its_constants_dipole_and_rotation(tmp_path):
    sections, frequencies = triatomic()
    plain = read(tmp_path, fchk_text(sections), coriolis=False)
    assert distance(plain.hamiltonian, typed(written_out(frequencies, CONSTANTS))) < 1e-4
    dipole = plain.source["molecule"]["dipole"]
    assert {tuple(key): x for *key, x in dipole["mu_z"]} == pytest.approx(DIPOLE)
    assert dipole["mu_x"] == dipole["mu_y"] == []
    inertia = [MASSES @ PLACES[:, 1] ** 2, MASSES @ PLACES[:, 2] ** 2]
    rotation = (
        si.h
        / (800 * si.pi**2 * si.c * si.atomic_mass * BOHR**2)
        / np.array([*inertia, sum(inertia)])
    )
    whole = read(tmp_path, fchk_text(sections))
    assert whole.source["molecule"]["watson"] == pytest.approx(-rotation.sum() / 4)
    # A planar triatomic has ζ13² + ζ23² = 1, and X_i3 gains C ζ_i3² (ω_i/ω_3 + ω_3/ω_i).
    gained = {
        x.create: c
        for x, c in (whole.hamiltonian - plain.hamiltonian)[2].terms.items()
        if not any(x.shift)
    }
    ratios = frequencies[:2] / frequencies[2]
    shares = np.array([float(gained[1, 0, 1]), float(gained[0, 1, 1])]) / (ratios + 1 / ratios)
    assert shares.sum() == pytest.approx(rotation[2], rel=1e-5)


@pytest.mark.parametrize("ending", [" \n", "\t \r\n", "\n\n"])
def test_blanks_at_the_ends_of_lines_change_nothing(tmp_path, ending):
    for text in (fchk_text(triatomic()[0]), INP, MOP):
        padded = read(tmp_path, text.replace("\n", ending))
        assert padded.hamiltonian == read(tmp_path, text).hamiltonian


def test_a_checkpoint_that_contradicts_itself_or_is_damaged(tmp_path):
    sections, _ = triatomic()
    text = fchk_text(sections)
    with pytest.raises(InputError, match='"Anharmonic displacements" is damaged'):
        read(tmp_path, text[:-40])
    del sections["Anharmonic displacements"]
    with pytest.warns(KatoFormWarning, match="copies of a cubic constant .* disagree by up to 1"):
        read(tmp_path, fchk_text(sections))


def test_cfour_needs_all_three_components_of_a_dipole(tmp_path):
    folder = write_cfour(tmp_path, [3000, 1000, 2000], CONSTANTS, {"z": DIPOLE})
    (folder / "dipoley").unlink()
    with pytest.raises(InputError, match="lacks the file dipoley"):
        build_system(folder, 2)


def test_two_bends_regain_the_constants_that_were_not_computed(tmp_path):
    # The second bend is listed the other way round, so q2 pairs with q5, and q3 with q4.
    frequencies, dot = [2100, 600, 600, 750, 750], "(q2*q5 + q3*q4)"
    constants = {(0, 1, 4): 80, (0, 2, 3): 80, (1, 1, 4, 4): 48, (2, 2, 3, 3): 48}
    folder = write_cfour(tmp_path, frequencies, constants, first=6)
    expected = (
        f"{written_out(frequencies, {(0, 0, 0): 0})} + alpha*80*q1*{dot} + alpha^2*12*{dot}^2"
    )
    assert build_system(folder, 2).hamiltonian == typed(expected)


def test_constants_that_split_a_degenerate_mode(tmp_path):
    frequencies = [2500, 800, 800.004]
    constants = {(0, 1, 1): 90, (0, 2, 2): 90, (1, 1, 1): 120, (1, 2, 2): -120}
    system = read(tmp_path, vhci_text(frequencies, constants))
    assert system.frequencies[1] == system.frequencies[2]
    # The fundamental gains φ/8.
    with pytest.warns(KatoFormWarning, match="should be degenerate.* modes 2, 3 by 5\\."):
        read(tmp_path, vhci_text(frequencies, constants | {(0, 0, 1, 1): 40}))
