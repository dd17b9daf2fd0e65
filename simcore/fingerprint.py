"""A digest of the engine's source, which tells whether two installations compute alike."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def engine_digest() -> str:
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode())
        # A checkout on Windows may differ in its line ends alone.
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
