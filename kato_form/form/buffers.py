from kato_form.programs.program import Program


def setup_lines(program: Program) -> str:
    return "#: MaxTermSize 100K\n#: WorkSpace 40M\n"
