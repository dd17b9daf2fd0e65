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


def _compile(function: Function, **options: object) -> Function:
    folder = cache_folder()
    users_setting = numba.config.CACHE_DIR
    # Numba reads this setting as it decorates; the user's own kernels must not inherit ours.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        decorate = numba.njit(
            nogil=True, cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = users_setting


def kernel(function: Function) -> Function:
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """For a few lines in an inner loop, where a call would stop the loop from vectorising."""
    return _compile(function, forceinline=True)
