"""What a program wants done about compiling. It stands apart so that setting it does not load Numba."""

from collections.abc import Callable

# Whether kernels that can be interpreted are, until the time spent shows that compiled code pays.
interprets_first = False
# Called, on any thread, before each kernel is compiled.
before_compiling: Callable[[], object] = lambda: None  # noqa: E731
