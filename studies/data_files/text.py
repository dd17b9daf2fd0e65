"""Reading a user's text file, however it was saved."""

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from simcore.errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Decoding with "surrogateescape" turns a byte that is not UTF-8 into 0xDC00 + byte.
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: letter for byte in range(128, 256) if (letter := bytes([byte]).decode("cp1252", "ignore"))
}
# Instruments pad their fields with zero bytes. A whole line of them is what a crash leaves of lost rows.
_PADDING = re.compile(r'(?<=[^\0\r\n])\0{1,80}+(?=[",;\t\r\n])')


def at_home(path: str | os.PathLike[str]) -> Path:
    """Expands ~ as a shell would. `Path.expanduser` fails on a name such as ~draft.toml."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def beside(folder: Path, written: str) -> Path:
    """A path in a study file, which may have been written on Windows."""
    portable = written.replace("\\", "/")
    return Path.home() / portable[2:] if portable.startswith("~/") else folder / portable


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {'it is a folder' if path.is_dir() else error.strerror}"
        ) from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be a file's name; check it") from None
    if len(content) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes // 10**6} MB")
    return content


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of each Latin letter.
    head = content[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) // 4:
            return encoding
    return None


def is_legacy(content: bytes) -> bool:
    """Whether `decode` takes any of it for Windows-1252."""
    return not _wide_encoding(content) and bool(_NOT_UTF8.search(content.decode("utf-8", "surrogateescape")))


def _narrow(content: bytes) -> str:
    """Byte by byte where it is not UTF-8, since a file edited in two programs can hold both."""
    text = content.decode("utf-8-sig", "surrogateescape")
    return text.translate(_WINDOWS_1252) if _NOT_UTF8.search(text) else text


def decode(content: bytes, path: Path, encoding: str | None = None, mend: str = "save it as UTF-8") -> str:
    """A byte-order mark is surer than the `encoding` that someone names."""
    if content.startswith((codecs.BOM_UTF8, *(mark for mark, _ in _MARKS))):
        encoding = None
    with suppress(UnicodeError):
        codec = encoding or _wide_encoding(content)
        text = _PADDING.sub("", content.decode(codec) if codec else _narrow(content))
        if "\0" not in text and not _NOT_UTF8.search(text):
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}; {mend}")
