"""A small program with a known answer, to check that a FORM works."""

from __future__ import annotations

from pathlib import Path

from kato_form.errors import FormError
from kato_form.form.runner import Execution, execute
from kato_form.form.settings import Settings
from kato_form.programs.program import END_MARK, STEP_MARK, Program, Step

_POWER = 30
# It sorts thousands of terms on the workers, and uses long numbers and polynomial arithmetic.
_COMPUTE = f"""\
Local F = (1 + x + y + z)^{_POWER};
.sort
id x = 2;
id y = 3;
id z = 1/7;
.sort
PolyRatFun ratio;
Multiply ratio(x^2 - 1, x - 1)*ratio(1, x + 1);
.sort
PolyRatFun;
id ratio(x?, y?) = x/y;
.sort
#write <check.part> "%E", F
#write <check.part> "{END_MARK}"
#close <check.part>
#write "{STEP_MARK} check 1"
"""
_EXPECTED = f"{43**_POWER}/{7**_POWER}"


def self_test(settings: Settings) -> Execution:
    def compare(_: Step, path: Path) -> None:
        answer = "".join(path.read_text().partition(END_MARK)[0].replace("\\", "").split())
        if answer != _EXPECTED:
            raise FormError(f"FORM gave {answer[:200]} for (43/7)^{_POWER}: do not use this FORM")

    preamble = "Off statistics;\nSymbols x, y, z;\nCFunction ratio;\n"
    program = Program(preamble, (Step("check", "self-test", 0, _COMPUTE, ""),))
    return execute(program, settings, on_step=compare)
