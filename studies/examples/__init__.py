"""The bundled studies and fault trees. Each is one file, whose first comment says what it asks."""

from pathlib import Path

_OTHER_NAMES = {"scenario-3": "test-plans"}


def bundled() -> dict[str, Path]:
    files = {path.stem: path for path in Path(__file__).parent.iterdir() if path.suffix in (".toml", ".xml")}
    return dict(sorted({**files, **{name: files[stem] for name, stem in _OTHER_NAMES.items()}}.items()))
