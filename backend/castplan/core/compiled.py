"""How kernels are compiled, and the bit tricks that they share.

Kernels are serial and release the GIL, so that plain threads can run them side by side. numba's
own parallel layer is not used: it is not safe in a program that forks, as a caller's may.
"""

import hashlib
import inspect
import re
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

U = np.uint64
GOLDEN_GAMMA = U(0x9E3779B97F4A7C15)

# The kernels whose machine code could not be written to disk. They work, but start slowly.
not_kept: set[str] = set()


class _CacheIfThereIsRoom(FunctionCache):  # type: ignore[misc]
    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            not_kept.add(self._py_func.__name__)


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk if it can be."""
    # numba names the file after the function, and notices a change only in the function's own
    # module. After an upgrade it would load stale code, or fail on a type that has since moved.
    function.__qualname__ += f"_{_fingerprint(function.__module__)}"
    dispatcher = numba.njit(nogil=True)(function)
    try:
        dispatcher._cache = _CacheIfThereIsRoom(function)  # What cache=True does, with our class.
    except RuntimeError:  # No folder can be written.
        not_kept.add(function.__name__)
    return cast(Function, dispatcher)


@cache
def _fingerprint(module: str) -> str:
    """Of a module's source, and of all the sources in the core that it imports."""
    source = inspect.getsource(sys.modules[module])
    imported = re.findall(r"(?m)^from (castplan\.core[\w.]*) import", source)
    return hashlib.sha256("".join([source, *map(_fingerprint, imported)]).encode()).hexdigest()[:12]


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    Reference counting is off inside it. Otherwise every call costs two atomic operations for
    each array in its arguments, which is more than most of these functions do.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


@inner
def scramble(counter: np.uint64) -> np.uint64:
    """SplitMix64's output function: counters GOLDEN_GAMMA apart give independent random words."""
    word = (counter ^ (counter >> U(30))) * U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
    return word ^ (word >> U(31))


def _count_trailing_zeros(_typing_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return numba.int64(word), emit


def _count_ones(_typing_context: Any, word: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(word), emit


count_bits: Callable[[np.uint64], int] = intrinsic(_count_ones)
lowest_set_bit: Callable[[np.uint64], int] = intrinsic(_count_trailing_zeros)
