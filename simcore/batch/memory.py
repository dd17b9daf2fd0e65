"""How much memory this process may use."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path


def memory_limit() -> float:
    """Bytes beyond which an allocation may be granted, only for the process to be killed on using it."""
    # Windows refuses an allocation that it cannot honour.
    limit = math.inf
    if sys.platform != "win32":
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for container_limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limit = min(limit, int(Path(container_limit).read_bytes()))
    return limit
