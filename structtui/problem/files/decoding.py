"""Turn a file into text, however it was saved."""

import codecs
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from structtui.errors import Fault, InputError
from structtui.problem import limits

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WINDOWS = "cp1252"


class Decoded(NamedTuple):
    text: str
    """With plain newlines and composed accents."""
    encoding: str
    newline: str

    def doubts(self, file: str) -> list[Fault]:
        """Nothing in a file names its code page, so the user is told which was taken."""
        if self.encoding != _WINDOWS:
            return []
        lines = enumerate(self.text.split("\n"), start=1)
        number, line = next((number, line) for number, line in lines if not line.isascii())
        letter = next(letter for letter in line if not letter.isascii())
        cause = (
            f"this is not UTF-8, so it was read as Windows-1252; if '{letter}' is the wrong "
            "letter, save the file as UTF-8"
        )
        return [Fault(cause, (), file, number)]


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limits.FILE_BYTES
            content = b"" if too_large else b"".join(_chunks(file))
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}") from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB")
    return content


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    """A pipe has no size to ask for, and may have no end."""
    size = 2**20
    return islice(iter(lambda: file.read(size), b""), limits.FILE_BYTES // size + 1)


def decode(content: bytes, partial: bool = False) -> Decoded:
    """With `partial`, the content may stop in the middle of a character."""
    for encoding in _encodings(content):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(content, final=not partial)
        except UnicodeError:
            continue
        if encoding == _WINDOWS:
            _refuse_mixture(content)
        # Old Windows programs end a file with ctrl+z.
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            break
        newline = "\r\n" if "\r\n" in text else "\n"
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return Decoded(unicodedata.normalize("NFC", text), encoding, newline)
    raise InputError("this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _refuse_mixture(content: bytes) -> None:
    """A file that is mostly UTF-8 has been damaged, and was not saved in a code page."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(Fault("this line is not UTF-8, though the rest is; retype it", line=line))


def encode(text: str, encoding: str) -> bytes:
    """In the encoding that the file had, unless the text has outgrown it."""
    try:
        return text.encode(encoding)
    except UnicodeError:
        return text.encode("utf-8-sig", errors="replace")


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    head = content[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["utf-8", _WINDOWS]
