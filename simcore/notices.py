"""How a warning reaches someone who calls simcore from Python.

A result keeps its warnings in `warnings`, and the call also logs them, so that they are seen without being
looked for. Python's own warnings are not used: a program that makes errors of those would stop.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_quiet = ContextVar("is_quiet", default=False)


def announce(warnings: Iterable[str]) -> None:
    if not _is_quiet.get():
        for warning in warnings:
            logging.getLogger("simcore").warning(warning)


@contextmanager
def quietly() -> Iterator[None]:
    """For a caller that shows the results' warnings in its own way."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)
