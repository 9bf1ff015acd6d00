"""Files that ship with the package, and output that is written whole or not at all."""

import os
import uuid
from pathlib import Path

from kato_form.errors import InputError


def shipped(folder: str) -> Path:
    """Find `templates` or `form_scripts`: inside an installed package, or beside a checkout's."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / folder
    return installed if installed.is_dir() else package.parent / folder


def check_writable(path: Path) -> None:
    """Fail now, before any computing, if `write_atomically` could not write there."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if _is_device(path):
        return
    probe = _temporary_beside(path)
    try:
        probe.touch()
        probe.unlink()
    except FileNotFoundError:
        raise InputError(f"cannot write {path}: no folder {path.parent} takes files") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")


def write_atomically(path: Path, content: str | bytes, *, durable: bool = True) -> None:
    """Replace `path` in one step. `durable` also waits for the disk."""
    data = content.encode() if isinstance(content, str) else content
    temporary = _temporary_beside(path)
    try:
        if _is_device(path):
            path.write_bytes(data)
            return
        with temporary.open("wb") as stream:
            stream.write(data)
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        temporary.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.exists(temporary):
            temporary.unlink()


def _is_device(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


def _temporary_beside(path: Path) -> Path:
    return path.resolve().parent / f".{uuid.uuid4().hex[:12]}.tmp"
