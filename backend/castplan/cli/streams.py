"""Keep standard output fit for another program to read."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def print_any_alphabet() -> None:
    """Redirected output is UTF-8 everywhere. Windows would use its code page, and spoil JSON."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


@contextmanager
def libraries_kept_off_stdout() -> Iterator[None]:
    """The integer solver sometimes prints a line from C, which would spoil our JSON."""
    if os.isatty(1):
        # No program is reading. And on Windows, click writes to the console's handle as it was at
        # the start, which a swap would close for good.
        yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
