"""Gaussian logs and CFOUR folders of a made-up molecule, against its Hamiltonian written out."""

from pathlib import Path

import pytest

from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.loading import build_system

LOG = (Path(__file__).parent / "data" / "two-modes-g16.log").read_text()
POTENTIAL = """3600*(p1^2 + q1^2)/2 + 900*(p2^2 + q2^2)/2
    + alpha*(-1200.6*q1^3 + 3*250.5*q1*q2^2)/6 + alpha^2*(480*q1^4 - 6*210.25*q1^2*q2^2)/24"""
CFOUR = {
    "quadratic": "    7          3600.00000\n    8           900.00000\n",
    "cubic": "    7    7    7         -1200.6000000000\n    7    8    8           250.5000000000\n",
    "quartic": "  7  7  7  7   480.0\n  8  8  7  7   -210.20\n  7  7  8  8   -210.30\n",
}
ZETA_ROWS = "".join(
    f"  Coriolis Zeta matrix for IXYZ=                     {axis} :\n"
    f"    7    6        0.3000000000\n    8    7       {zeta}\n"
    for axis, zeta in ((1, 0.0), (2, -0.5), (3, 0.0))
)
OUTPUT = """   Be, B0 AND B-B0 SHIFTS FOR SINGLY EXCITED VIBRATIONAL STATES (CM-1)
   ------------------------------------------------------------
  VIBRATION            X AXIS               Y AXIS                 Z AXIS
  ----------------------------------------------------------------------------
    Be                    2.00000000           4.00000000          10.00000000
"""


def expected(constant, **options):
    text = f"{POTENTIAL} + alpha^2*{constant}*(0.5*(q1*p2/2 - 2*q2*p1))^2"
    return build_system(text, 2, parameters={"hbar": 1}, **options).hamiltonian


def gaussian(folder, text, **options):
    (folder / "run.log").write_bytes(text.encode() if isinstance(text, str) else text)
    return build_system(folder / "run.log", 2, **options)


def cfour(folder, **changes):
    for name, text in {**CFOUR, **changes}.items():
        if text is not None:
            (folder / name).write_text(text)
    return build_system(folder, 2, kind="force-field")


def triangle(title, value):
    zero = "0.000000D+00"
    return f" {title}\n ------\n       1       2\n  1   {zero}\n  2  {value}  {zero}\n\n"


def test_gaussian_with_and_without_coriolis(tmp_path):
    system = gaussian(tmp_path, LOG)
    assert system.hamiltonian == expected(2)
    assert (system.unit, system.hbar_power) == ("cm-1", 0)
    assert "Coriolis term is included" in " ".join(system.notes)
    plain = gaussian(tmp_path, LOG, coriolis=False)
    assert plain.hamiltonian == expected(0)
    assert "Coriolis term is left out" in " ".join(plain.notes)
    assert gaussian(tmp_path, LOG, classical=True).hamiltonian == expected(2, classical=True)


def test_the_layout_of_gaussian_09(tmp_path):
    text = LOG.replace("      1", "  1").replace("      2", "  2")
    for k, count in (("2nd", 3), ("3rd", 4), ("4th", 5)):
        text = text.replace(
            f"Num. of {k} derivatives larger than  0.371D-04: 2 over {count}",
            f"      2 {k} derivatives larger than 0.371D-04 over       {count}",
        )
    text = text.replace("Il Representation, Iz < Iy < Ix", "Ir Representation, Iz < Ix < Iy")
    assert gaussian(tmp_path, text.replace("\n", "\r\n").encode("utf-16")).hamiltonian == expected(
        4
    )


def test_the_moments_of_inertia_overrule_the_printed_representation(tmp_path):
    moments = " 0.109737D+05,0.274343D+05,0.548687D+05 /\n"
    assert gaussian(tmp_path, LOG + moments).hamiltonian == expected(10)


def test_the_logs_own_coriolis_part_of_x_is_a_check(tmp_path):
    title = "Coriolis contributions to X Matrix (in cm^-1)"
    # 4 × 0.5² × (4 + 1/4)
    assert gaussian(tmp_path, LOG + triangle(title, "0.425000D+01")).hamiltonian == expected(4)
    with pytest.warns(KatoFormWarning, match="do not give"):
        gaussian(tmp_path, LOG + triangle(title, "0.700000D+01"))


def test_the_zeta_matrices_are_preferred_to_the_shorter_list(tmp_path):
    matrices = "".join(
        triangle(f"Coriolis Couplings along the {axis} axis", value)
        for axis, value in (("X", "-0.500000D+00"), ("Y", "0.000000D+00"), ("Z", "0.000000D+00"))
    )
    assert gaussian(tmp_path, LOG.replace("-0.50000", "-0.4") + matrices).hamiltonian == expected(2)


def test_missing_constants_and_repeated_analyses_are_reported(tmp_path):
    with pytest.warns(KatoFormWarning, match="could not be read"):
        assert gaussian(tmp_path, LOG.split(" Rotational")[0]).hamiltonian == expected(0)
    with pytest.warns(KatoFormWarning, match="the last one is used"):
        assert gaussian(tmp_path, LOG.replace("3600.", "3500.") + LOG).hamiltonian == expected(2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Normal termination of Gaussian 16", "Freq=Anharmonic"),
        (LOG.split(" :       QUARTIC")[0], "did the run finish"),
        (LOG.split("      2      2      1      1")[0], "cut short"),
        (LOG.replace(" 900.00000", "-900.00000"), "line 27: mode 2 has a zero or imaginary"),
        (LOG.replace("-1200.60000", "***********"), r"line 37\b"),
        (LOG.replace("2 over 5", "3 over 5"), "has 2 rows, not these 3"),
        (
            LOG.replace("2      2      1           250", "3      2      1           250"),
            r"mode 3\b",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_bad_logs(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        gaussian(tmp_path, text)


@pytest.mark.filterwarnings("error")
def test_cfour_copies_are_averaged(tmp_path):
    assert cfour(tmp_path).hamiltonian == expected(0)
    linear = {name: text.replace(" 7", " 6").replace(" 8", " 7") for name, text in CFOUR.items()}
    assert cfour(tmp_path, **linear).hamiltonian == expected(0)


def test_cfour_copies_that_disagree(tmp_path):
    quartic = CFOUR["quartic"].replace("210.20", "200.25").replace("210.30", "220.25")
    with pytest.warns(KatoFormWarning, match=r"7 7 8 8, runs from -220.25 to -200\.25\b"):
        assert cfour(tmp_path, quartic=quartic).hamiltonian == expected(0)


@pytest.mark.parametrize(
    "zetas",
    [{"corioliszeta": ZETA_ROWS}, {"coriolis": "1 8 7 0.0\n2 8 7 -0.5\n2 7 8 0.5\n3 8 7 0.0\n"}],
    ids=["corioliszeta", "coriolis"],
)
def test_cfour_coriolis(tmp_path, zetas):
    with pytest.warns(KatoFormWarning, match="no rotational constants"):
        assert cfour(tmp_path, **zetas).hamiltonian == expected(0)
    assert cfour(tmp_path, out=OUTPUT).hamiltonian == expected(4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"quartic": None}, "lacks the file quartic"),
        ({"cubic": "7 7 9 1.0"}, "cubic, line 1: mode 9 has no frequency"),
        ({"cubic": "7 7 7 1.0\n7 7 1.0"}, "cubic, line 2: expected 3"),
        ({"cubic": "7 7 7 NaN"}, "finite"),
        ({"quadratic": "7 100.0\n8 -50.0"}, "imaginary"),
        ({"quadratic": "7 100.0\n7 50.0"}, "listed twice"),
        ({"quartic": ""}, "is empty"),
    ],
)
def test_bad_folders(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        cfour(tmp_path, **changes)
