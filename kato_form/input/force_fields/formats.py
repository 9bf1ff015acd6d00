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

# Q-Chem writes Gaussian's layout, with sections of its own and no anharmonic constants.
_QCHEM_FCHK = r"\n(?:Pure Switching +I|Dipole_Data +R) "
_READERS = (
    (FREQUENCIES, read_gaussian),
    (r"\nNumber of atoms +I ", read_fchk),
    (r"\A\s*SCALING FREQUENCIES", read_midas),
    (r"\n\s*Force_constants:", read_vhci),
)
_UNREAD = {
    "ORCA": r"\* O   R   C   A \*",
    "Q-Chem": rf"Welcome to Q-Chem|You are running Q-Chem|{_QCHEM_FCHK}",
    "Molpro": r"PROGRAM SYSTEM MOLPRO",
}
_CFOUR_OUTPUT = r"CFOUR Coupled-Cluster techniques|\bxjoda\b"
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
        if re.search(mark, text) and not re.search(_QCHEM_FCHK, text):
            return path, read(text, path, coriolis)
    for program, mark in _UNREAD.items():
        if re.search(mark, text):
            raise InputError(
                f"{path} is an output of {program}, whose force fields are not read. Copy the "
                f"frequencies and reduced force constants that {program} prints into a VHCI .inp "
                "file, which is a plain list in cm-1: see docs/molecules.md"
            )
    if re.search(_CFOUR_OUTPUT, text):
        missing = [name for name in CFOUR_FILES if not (path.parent / name).is_file()]
        raise InputError(
            f"{path} is an output of CFOUR. Give the folder of its run instead, with this output "
            f"and the files quadratic, cubic and quartic: {path.absolute().parent} "
            + (f"lacks {', '.join(missing)}" if missing else "has them")
        )
    if path.suffix.lower() == ".chk":
        raise InputError(f"{path} is a binary checkpoint: turn it into a .fchk with formchk")
    raise InputError(f"{path} holds no force field. {_INSTEAD}")
