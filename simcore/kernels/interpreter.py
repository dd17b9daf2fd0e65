"""Running a kernel as Python, with the numbers that its compiled code gives.

Compiled code follows the processor: a division by zero or a logarithm of zero is infinite, and integers wrap. Python
raises instead, or lets integers grow. So a kernel is interpreted on NumPy's 64-bit scalars, with a `math` that calls
the same C functions but does not raise. If it raises all the same, or runs out of time, the call is undone.
"""

import math
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

# The modules whose kernels the soak compares with their compiled selves. Others may differ silently: NumPy sums in
# another order than Numba does, and adds two of its flags up to True.
INTERPRETABLE = frozenset(
    f"simcore.{name}"
    for name in (
        "distributions.beta",
        "distributions.beta_binomial",
        "distributions.binomial",
        "distributions.hypergeometric",
        "distributions.mixture",
        "distributions.quantiles",
        "distributions.saddle",
        "estimation.bounds",
        "estimation.comparison.difference",
        "planning.fixed_search",
        "rules.closed_form",
        "rules.mixture_search",
        "rules.posterior_extremes",
        "rules.staircase",
    )
)


class NeedsCompilingError(Exception):
    """The call was not finished, and its arguments are as they were."""


def _never_raising(name: str) -> Callable[[float], np.float64]:
    in_range, out_of_range = getattr(math, name), getattr(np, name)

    def function(x: float) -> np.float64:
        try:
            return np.float64(in_range(x))
        except (ValueError, OverflowError):
            return np.float64(out_of_range(x))

    return function


# Only what is known to agree. Python has a `gamma` and an `lgamma` of its own, for instance.
_MATH = SimpleNamespace(
    **{name: getattr(math, name) for name in ("ceil", "copysign", "erfc", "inf", "isnan", "nan", "pi")},
    **{name: _never_raising(name) for name in ("exp", "expm1", "log", "log1p", "sqrt")},
)
_call = threading.local()


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    if not isinstance(value, tuple):
        return convert(value)
    items = [_converted(item, convert) for item in value]
    return type(value)(*items) if hasattr(value, "_fields") else tuple(items)


def _to_numpy(value: Any) -> Any:
    return np.float64(value) if type(value) is float else np.int64(value) if type(value) is int else value


def _to_python(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _call_in_time(function: FunctionType, *arguments: Any) -> Any:
    if time.thread_time() > _call.deadline:
        raise TimeoutError
    return _twin(function)(*arguments)


@cache
def _twin(function: FunctionType) -> FunctionType:
    """The same code, among names that lead to the twins of its callees."""
    if function.__module__ not in INTERPRETABLE:
        raise NotImplementedError(function.__module__)
    names = {
        name: partial(_call_in_time, value.py_func) if hasattr(value, "py_func") else value
        for name, value in function.__globals__.items()
    }
    names |= {"math": _MATH, "float": np.float64, "int": np.int64}
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


def interpret(function: FunctionType, arguments: tuple[Any, ...], seconds: float) -> Any:
    """`seconds` are of processor time, which a busy machine does not stretch. Each call of a kernel checks them."""
    originals = []

    def noted(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.flags.writeable:
            originals.append((value, value.copy()))
        return _to_numpy(value)

    _call.deadline = time.thread_time() + seconds
    try:
        with np.errstate(all="ignore"):
            return _converted(_twin(function)(*_converted(arguments, noted)), _to_python)
    except Exception as error:
        for array, original in originals:
            array[...] = original
        raise NeedsCompilingError from error
