"""Ending promptly on Ctrl-C, or on a batch system's request to stop."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from studies.cli.support.terminal import INTERRUPTED

INTERRUPTION_NOTICE = "Interrupted. Finished parts are kept; the same command does the rest."
_GRACE_SECONDS = 1.5


def _leave_now() -> NoReturn:
    """Without waiting for threads that are deep in a kernel or the compiler. A result folder survives that."""
    with suppress(OSError):
        # The progress bar may have hidden the cursor.
        os.write(2, b"\x1b[?25h\n" * os.isatty(2) + b"Interrupted.\n")
    os._exit(INTERRUPTED)


def _start_watchdog() -> None:
    """Python cannot raise KeyboardInterrupt inside a kernel, so a thread ends a process that lingers."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno())

    def watch() -> None:
        with receiver, sender:
            while receiver.recv(1)[0] not in (signal.SIGINT, signal.SIGTERM):
                pass
            time.sleep(_GRACE_SECONDS)
            _leave_now()

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def ending_on_interruption() -> Iterator[None]:
    """The compiler, or an import, can swallow a KeyboardInterrupt or turn it into another error.

    So the signal itself is noted, and whatever goes wrong after it counts as the interruption.
    """
    is_interrupted = False
    usual_hook = sys.unraisablehook

    def interrupt(number: int, frame: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    def swallowed(details: Any) -> None:
        if is_interrupted:
            _leave_now()
        usual_hook(details)

    sys.unraisablehook = swallowed
    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is for a script's background job
        signal.signal(signal.SIGINT, interrupt)
    _start_watchdog()
    try:
        yield
    except BaseException as ending:
        is_announced = isinstance(ending, SystemExit) and ending.code == INTERRUPTED
        if not (is_interrupted or is_announced):
            raise
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        if is_announced:
            os._exit(INTERRUPTED)
        _leave_now()
