"""Settings of the process that make a refresh quicker, and change no result."""

import ctypes
import gc
import platform

import pyarrow as pa

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8  # see `man mallopt`


def tune_memory() -> None:
    """Call this once the definitions are built, in a process that is about to run them.

    By default, each freed array goes back to the system, and the next one pays for new pages:
    a third of a large refresh. With one heap that stays, NumPy and Arrow use each other's.
    """
    gc.freeze()  # or each full collection walks through all of Dagster's and SciPy's objects
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        for parameter, value in ((_TRIM_THRESHOLD, -1), (_MMAP_MAX, 0), (_ARENA_MAX, 1)):
            mallopt(parameter, value)
        pa.set_memory_pool(pa.system_memory_pool())
