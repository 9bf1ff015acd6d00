"""Ctrl-C, SIGTERM and SIGHUP end a run in good order."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator


class _Terminated(SystemExit):
    pass


def _terminate(number: int, _: object) -> None:
    # A second signal must not cut the cleaning short.
    signal.signal(number, signal.SIG_IGN)
    raise _Terminated(128 + number)


@contextlib.contextmanager
def orderly_interruption(advice: str) -> Iterator[None]:
    """Let signals that would end Python at once unwind it instead, and say `advice`.

    A signal that the caller handles or ignores, as under nohup, stays that way.
    """
    taken = []
    if threading.current_thread() is threading.main_thread():
        taken = [
            n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) == signal.SIG_DFL
        ]
    try:
        for number in taken:
            signal.signal(number, _terminate)
        yield
    except KeyboardInterrupt as interrupt:
        interrupt.args = interrupt.args or ((advice,) if advice else ())
        raise
    except _Terminated:
        with contextlib.suppress(OSError):  # the terminal may be gone
            print(f"Terminated. {advice}".strip(), file=sys.stderr)
        raise
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
