"""The bundled studies. Each file's first comment says what it asks."""

from pathlib import Path


def bundled() -> dict[str, Path]:
    return {
        path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: path.stem)
    }
