"""System files, and the built-in systems that are such files."""

import codecs
import subprocess
import sys
import tomllib
from decimal import Decimal
from fractions import Fraction

import pytest
from support import cli, cli_error, says

from kato_form.errors import InputError
from kato_form.input.loading import build_system
from kato_form.input.system_file import built_in_systems, read_system_file
from kato_form.operators import Entry

FILE = '''hamiltonian = """
(p1² + q1²)/2 + w·(p2² + q2²)/2
+ α·g·q1·q2²
"""
resonances = [[1, -2]]

[parameters]
w = 0.5000000000000000000001
g = "1/3"

[observables]
x = "q1"
'''
MATRIX = '[matrix]\nenergies = [0, 0.1, "5/3"]\nperturbation = [[0, 1, 0], [1, 0, 2], [0, 2, 0]]\n'
NAMES = "henon quartic sextic cubic morse pendulum transmon fermi toda water"


def read(folder, content, **options):
    path = folder / "mine.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return build_system(path, 2, **options)


def test_every_key_is_read_and_options_take_precedence(tmp_path):
    system = read(tmp_path, FILE, parameters={"g": 2}, observables={"y": "q2"})
    assert system.frequencies == (1, Fraction(1, 2) + Fraction(1, 10**22))
    assert system.resonances == ((1, -2),)
    assert says(" ".join(system.notes), "Its detuning is -2e-22")
    assert list(system.observables) == ["x", "y"]
    assert system.hamiltonian[1] == read(tmp_path, FILE).hamiltonian[1] * 6


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + FILE.encode(),
        FILE.replace("\n", "\r\n").encode(),
        FILE.replace("\n", "\r").encode(),
        FILE.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + FILE.encode("utf-16-be"),
        FILE.encode("utf-16-le"),
        FILE.encode("utf-32"),
        "# Hénon\n".encode("latin-1") + FILE.encode(),
        f"```toml\n{FILE}```\n".replace(" = ", "\u00a0= ").encode(),
    ],
    ids=["bom", "crlf", "cr", "utf16", "utf16be", "utf16-unmarked", "utf32", "comment", "pasted"],
)
def test_encodings_and_line_ends(tmp_path, content):
    assert read(tmp_path, content) == read(tmp_path, FILE)


def test_a_matrix_file(tmp_path):
    more = "blocks = [0, 0, 1]\nhigher_orders = [[[1, 0, 0], [0, 0, 0], [0, 0, 0]]]\n"
    system = read(tmp_path, MATRIX + more + "[observables]\nn = [[0,0,0], [0,1,0], [0,0,2]]")
    assert system.energies == (0, Fraction(1, 10), Fraction(5, 3))
    assert system.blocks == (0, 0, 1)
    assert system.hamiltonian[2].terms == {Entry(0, 0): 1}
    assert system.observables["n"][0].terms == {Entry(1, 1): 1, Entry(2, 2): 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('hamiltonain = "p^2 + q^2"', "Did you mean hamiltonian?"),
        ("hamiltonian = p^2 + q^2", "line 1"),
        ("hamiltonian = “p^2 + q^2”", "straight quotes"),
        ("hamiltonian = 3", "a string in quotes"),
        ("", "needs either"),
        ('[parameters]\nw = 1\nhamiltonian = "p^2"', "Move it above"),
        ('hamiltonian = "p^2 + q^2"\n[parameters]\nw = 1', "the system has no w"),
        ('hamiltonian = "p^2 + w*q^2"\n[parameters]\nw = true', "must be a number"),
        ('hamiltonian = "p^2 + w*q^2"\n[parameters]\nw = 1e999999999', "limit"),
        ('hamiltonian = "p^2 + w*q^2"\n[parameters]\nw = ' + "9" * 5000, "too long"),
        ("resonances = " + "[" * 5000 + "]" * 5000, "too deep"),
        ('# Hénon\nhamiltonian = "p² + q²"'.encode("latin-1"), "line 2: this is not UTF-8"),
        (MATRIX.replace("energies", "energy"), "unknown key 'energy' in [matrix]"),
        (MATRIX.replace("[1, 0, 2]", "[1, 0]"), "perturbation: row 1 has 2 entries"),
        (MATRIX.replace("[1, 0, 2]", '[1, 0, "2 +"]'), "perturbation[1][2], column 4"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files(tmp_path, content, cause):
    with pytest.raises(InputError) as error:
        read(tmp_path, content)
    assert says(str(error.value), cause)


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        build_system(tmp_path / "none.toml", 2)
    with pytest.raises(InputError, match="Did you mean henon"):
        build_system("Hennon", 2)
    with (tmp_path / "big.toml").open("wb") as stream:
        stream.truncate(10**8)
    with pytest.raises(InputError, match="too large"):
        build_system(tmp_path / "big.toml", 2)


@pytest.mark.parametrize("name", built_in_systems())
def test_a_built_in_system_is_an_ordinary_file(tmp_path, name):
    copy = read(tmp_path, built_in_systems()[name].read_bytes())
    assert copy.hamiltonian == build_system(name, 2).hamiltonian
    assert copy.hamiltonian[1]
    assert len(build_system(name, 0).hamiltonian) == 1


def test_toda_starts_as_henon_heiles():
    assert build_system("toda", 1).hamiltonian == build_system("henon", 1).hamiltonian


def test_the_systems_command():
    listed = cli("systems").stdout
    assert set(NAMES.split()) <= {
        line.split()[0] for line in listed.splitlines() if line[:1].isalpha()
    }
    assert cli("systems", "morse").stdout == built_in_systems()["morse"].read_text()
    assert "Did you mean morse?" in cli_error("systems", "mors")


def test_reading_text_needs_no_heavy_library():
    script = (
        "import sys; from kato_form.input.loading import build_system; build_system('water', 2);"
        "print(sorted({'sympy', 'numpy', 'mpmath'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize("ending", ["]", ",]", ", # a comment\n]"])
def test_a_long_matrix_is_read_as_toml_reads_it(ending, tmp_path):
    rows = [[f"{(j + k) % 7}.{j * k}e-1" for j in range(20)] for k in range(20)]
    listed = ",\n".join(f"[{', '.join(row)}]" for row in rows)
    text = f"[matrix]\nenergies = {[*range(20)]}\nperturbation = [{listed}{ending}\n"
    (tmp_path / "long.toml").write_text(text)
    expected = tomllib.loads(text, parse_float=Decimal)["matrix"]
    assert read_system_file(tmp_path / "long.toml")["matrix"] == expected
