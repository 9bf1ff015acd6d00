"""Python's garbage collector, which by default scans millions of small tuples over and over."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def seldom_collected() -> Iterator[None]:
    earlier = gc.get_threshold()
    gc.set_threshold(max(earlier[0], 200_000) if earlier[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*earlier)
