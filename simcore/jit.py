"""The one decorator that makes a function a compiled kernel.

Kernels are serial and release the GIL; parallel work runs them on threads. There is no fast-math and no
fused multiply-add, so a kernel's arithmetic is the same whether or not a loop is vectorised.
"""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from simcore.fingerprint import engine_digest

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path | None:
    """Where compiled kernels are kept, or None if that place cannot be written.

    Numba notices an edit only in a kernel's own file and would run stale callees, so the folder is named
    for the whole engine's source. It also ignores bounds checking on a warm cache, hence the suffix.
    """
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("simcore")
    folder = Path(base) / (engine_digest() + ("-checked" if numba.config.BOUNDSCHECK else ""))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads compiled code without first setting up the compiler, which is a third of a short command's time.

    That code needs only Numba's runtime, as long as no kernel hashes text.
    """

    def load_overload(self, signature: object, target_context: object) -> object:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)


# That relies on Numba's internals, so any other release loads kernels in its own way.
LOADS_QUICKLY = numba.version_info.short == (0, 68) and not numba.config.DISABLE_JIT


def _compile(function: Function, **options: object) -> Function:
    folder = cache_folder()
    users_setting = numba.config.CACHE_DIR
    # Numba reads this setting as it decorates; the user's own kernels must not inherit ours.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        decorate = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        compiled = decorate(function)
        if folder and LOADS_QUICKLY:
            compiled._cache = _QuickCache(function)
        elif folder and not numba.config.DISABLE_JIT:
            compiled.enable_caching()
        return cast(Function, compiled)
    finally:
        numba.config.CACHE_DIR = users_setting


def kernel(function: Function) -> Function:
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """For a few lines in an inner loop, where a call would stop the loop from vectorising."""
    return _compile(function, forceinline=True)
