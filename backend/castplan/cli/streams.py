"""Keep standard output fit for another program to read."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def libraries_kept_off_stdout() -> Iterator[None]:
    """The integer solver sometimes prints a line from C, which would spoil our JSON."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
