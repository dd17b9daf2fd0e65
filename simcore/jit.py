"""The decorators that make a function a compiled kernel.

Kernels are serial and release the GIL; parallel work runs them on threads. There is no fast-math and no
fused multiply-add, so a kernel's arithmetic is the same whether or not a loop is vectorised.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from simcore.kernels import policy
from simcore.kernels.cache import KernelCache
from simcore.kernels.interpreter import INTERPRETABLE, NeedsCompilingError, interpret

Function = TypeVar("Function", bound=Callable[..., Any])

# How long one kernel may be interpreted in all, before its code is loaded (in tenths of a second) or compiled
# (in several seconds). That is the most that heavy work loses, and light work never waits for either.
SECONDS_BEFORE_LOADING = 0.05
SECONDS_BEFORE_COMPILING = 1.0


class _Tiers:
    """Stands where Numba looks for code that a call lacks, so it costs nothing once a kernel has its code."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._compiled_for = dispatcher._compile_for_args
        self._spent = 0.0
        self._allowed: float | None = None

    def __call__(self, *arguments: Any) -> Any:
        return self._interpret_first if policy.interprets_first else self._compiled_for(*arguments)

    def _interpret_first(self, *arguments: Any) -> Any:
        dispatcher = self._dispatcher
        if self._allowed is None:
            is_cached = dispatcher._cache.holds(tuple(map(numba.typeof, arguments)), dispatcher.targetctx)
            self._allowed = SECONDS_BEFORE_LOADING if is_cached else SECONDS_BEFORE_COMPILING
        if self._spent < self._allowed:
            started = time.thread_time()
            try:
                with suppress(NeedsCompilingError):
                    return interpret(dispatcher.py_func, arguments, self._allowed - self._spent)
            finally:
                self._spent += time.thread_time() - started
        return self._compiled_for(*arguments)(*arguments)


def _compile(function: Function, **options: object) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
        if function.__module__ in INTERPRETABLE:
            compiled._compile_for_args = _Tiers(compiled)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """For a few lines in an inner loop, where a call would stop the loop from vectorising."""
    return _compile(function, forceinline=True)


def borrowing_kernel(function: Function) -> Function:
    """An inline kernel that makes and returns no array, and so need not count references to those it is lent.

    Numba leaves that counting in where a kernel branches or loops, and it can cost more than the kernel's work.
    A kernel that it calls may be compiled in the same way, so that must make and return no array either.
    """
    return _compile(function, forceinline=True, _nrt=False)
