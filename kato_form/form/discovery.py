from pathlib import Path

import form_bin

from kato_form.form.settings import Settings


def find_form(settings: Settings) -> Path:
    return Path(settings.form or Path(form_bin.__file__).parent / "tform")
