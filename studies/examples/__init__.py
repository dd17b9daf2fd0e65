"""The bundled studies. Each file's first comment says what it asks."""

from pathlib import Path

_OTHER_NAMES = {"scenario-3": "test-plans"}


def bundled() -> dict[str, Path]:
    files = {path.stem: path for path in Path(__file__).parent.glob("*.toml")}
    return dict(sorted({**files, **{name: files[stem] for name, stem in _OTHER_NAMES.items()}}.items()))
