"""Compiled kernels on disk. The cache only ever saves time: whatever goes wrong with it, the kernel compiles.

Numba's own cache numbers its files through an index with no lock, so processes that share it can get each
other's code. Here a file is named for all that its code depends on, appears whole, and carries a checksum.
"""

import hashlib
import logging
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite.binding import add_symbol
from numba.core import sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import _nrt_python
from numba.core.serialize import dumps

from simcore.fingerprint import engine_digest
from simcore.kernels import policy

# Cached code needs only Numba's runtime, as long as no kernel hashes text, and setting up the compiler is a third
# of a short command's time. That relies on Numba's internals, so any other release is set up in full.
LOADS_QUICKLY = numba.version_info.short == (0, 68)

_FOLDER_NAME = re.compile(r"[0-9a-f]{16}(-checked)?")
_UNUSED_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def cache_folder() -> Path:
    """Named for the whole engine's source, since a kernel's code includes its callees'. Its time is its last use."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("simcore")
    folder = Path(base) / (engine_digest() + ("-checked" if numba.config.BOUNDSCHECK else ""))
    with suppress(OSError):
        os.utime(folder)
    return folder


@cache
def _prune_other_versions() -> None:
    """Only those long unused, since two environments may hold two versions."""
    with suppress(OSError):
        for folder in cache_folder().parent.iterdir():
            if (
                _FOLDER_NAME.fullmatch(folder.name)
                and time.time() - folder.lstat().st_mtime > _UNUSED_SECONDS
            ):
                shutil.rmtree(folder, ignore_errors=True)


@cache
def _warn_once(cause: str) -> None:
    logging.getLogger("simcore").warning(
        f"Compiled code cannot be kept in {cache_folder().parent} ({cause}), so the next run will compile it again. "
        "The results are not affected. To keep it elsewhere, set NUMBA_CACHE_DIR to a folder with room."
    )


@cache
def _name_runtime_functions() -> None:
    """Those written in C. Numba's own start also compiles the rest, of which every kernel holds a copy."""
    for name, address in _nrt_python.c_helpers.items():
        add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


@cache
def _source(file_name: str) -> bytes:
    return hashlib.sha256(Path(file_name).read_bytes()).digest()


def _write(path: Path, content: bytes) -> None:
    _prune_other_versions()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    try:
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        # Windows refuses while another process reads the file, which then holds the same code.
        with suppress(PermissionError):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class KernelCache(NullCache):  # type: ignore[misc]
    """One kernel's files. Numba calls `load_overload`, and after a miss compiles and calls `save_overload`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: object, context: Any) -> Path:
        function, code = self._function, self._function.__code__
        key = (
            (function.__module__, _source(code.co_filename), code.co_firstlineno),
            [dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            [str(kind) for kind in sigutils.normalize_signature(signature)[0]],
            (sys.implementation.cache_tag, numba.__version__, context.codegen().magic_tuple()),
        )
        return (
            cache_folder() / f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.bin"
        )

    def holds(self, signature: object, context: Any) -> bool:
        with suppress(OSError):
            return self._path(signature, context).exists()
        return False

    def load_overload(self, signature: object, context: Any) -> object:
        with suppress(Exception):
            stored = self._path(signature, context).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                if LOADS_QUICKLY:
                    _name_runtime_functions()
                else:
                    context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(content))
        policy.before_compiling()
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        try:
            _write(self._path(signature, compiled.target_context), dumps(compiled._reduce()))
        except Exception as error:
            _warn_once(getattr(error, "strerror", None) or type(error).__name__)
