"""Ending promptly on Ctrl-C, or on a batch system's request to stop."""

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

from studies.cli.terminal import INTERRUPTED

INTERRUPTION_NOTICE = "Interrupted. Finished parts are kept; the same command does the rest."
_GRACE_SECONDS = 1.5


def leave_now() -> NoReturn:
    """Without waiting for threads that are deep in a kernel or the compiler."""
    with suppress(OSError, ValueError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(INTERRUPTED)


def watch_for_interruptions() -> None:
    """Python cannot raise KeyboardInterrupt inside a kernel, and the compiler can swallow one.

    So a thread ends the process if it has not ended by itself. A result folder survives that at any moment.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno())

    def watch() -> None:
        with receiver, sender:
            while receiver.recv(1)[0] not in (signal.SIGINT, signal.SIGTERM):
                pass
            time.sleep(_GRACE_SECONDS)
            with suppress(OSError):
                # The progress bar may have hidden the cursor.
                os.write(2, b"\x1b[?25h\n" * os.isatty(2) + b"Interrupted.\n")
            os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
