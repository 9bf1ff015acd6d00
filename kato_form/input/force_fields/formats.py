"""Which program wrote a force field. A file is known by its content, not by its name."""

import re
from pathlib import Path

from kato_form.errors import InputError
from kato_form.input.force_fields.cfour import CFOUR_FILES, read_cfour
from kato_form.input.force_fields.field import ForceField
from kato_form.input.force_fields.gaussian import read_gaussian
from kato_form.input.force_fields.gaussian_fchk import read_fchk
from kato_form.input.force_fields.gaussian_log import FREQUENCIES
from kato_form.input.force_fields.taylor_series import read_midas, read_vhci
from kato_form.input.limits import MAX_FORCE_FIELD_BYTES
from kato_form.input.text_files import read_text

_READERS = (
    (FREQUENCIES, read_gaussian),
    (r"\nNumber of atoms +I ", read_fchk),
    (r"\A\s*SCALING FREQUENCIES", read_midas),
    (r"\n\s*Force_constants:", read_vhci),
)
_UNREAD = {
    "ORCA": r"\* O   R   C   A \*",
    "Q-Chem": r"Welcome to Q-Chem|You are running Q-Chem",
    "Molpro": r"PROGRAM SYSTEM MOLPRO",
}
_INSTEAD = (
    "Give the log or .fchk of a Gaussian run with Freq=Anharmonic, the folder of a CFOUR run, "
    "a .mop file that starts with SCALING FREQUENCIES, or a VHCI .inp file"
)


def read_force_field(path: Path, coriolis: bool) -> tuple[Path, ForceField]:
    """The file or folder that holds the force field, and its content."""
    if path.name in CFOUR_FILES and path.is_file():
        path = path.parent
    if path.is_dir():
        return path, read_cfour(path, coriolis)
    text = read_text(path, MAX_FORCE_FIELD_BYTES, strict=False)
    for mark, read in _READERS:
        if re.search(mark, text):
            return path, read(text, path, coriolis)
    for program, mark in _UNREAD.items():
        if re.search(mark, text):
            raise InputError(
                f"{path} is an output of {program}, whose force fields are not read. {_INSTEAD}. "
                f"The last is a plain list in cm-1, into which you can copy {program}'s "
                "frequencies and reduced force constants: see docs/molecules.md"
            )
    if path.suffix.lower() == ".chk":
        raise InputError(f"{path} is a binary checkpoint: turn it into a .fchk with formchk")
    raise InputError(f"{path} holds no force field. {_INSTEAD}")
