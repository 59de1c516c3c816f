"""Reads a file as text in whatever encoding it was saved, and writes files all or nothing."""

import codecs
import encodings.aliases
import os
import re
import shutil
import uuid
from pathlib import Path

from ...core import SplineError
from ...core.translation import rpt_
from . import kmz

# A larger file is refused, as it is read into memory whole.
MOST_BYTES = 100_000_000
# An encoding without a byte order mark is guessed from so many bytes.
_BYTES_JUDGED = 4096
_CODE_PAGE = re.compile(r"cp(?:125|8|9)|iso8859|latin|koi8|gb|big5|euc|shift_jis|mac_|tis")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read(path: Path) -> str:
    """Reads a text file, and converts every line ending to a newline."""
    if path.exists() and not path.is_file():
        raise SplineError("Expected a file, found a folder or a device")
    if (size := path.stat().st_size) > MOST_BYTES:
        raise SplineError(
            rpt_("Expected at most {} MB, found {:,.1f} MB").format(
                MOST_BYTES // 10**6, size / 10**6
            )
        )
    data = path.read_bytes()
    if path.suffix.lower() == ".kmz" and data.startswith(b"PK"):
        data = kmz.unpacked(data, MOST_BYTES)
    text = _decode(data)
    if "\0" in text:
        raise SplineError("Expected a text file, found binary data. Save a spreadsheet as CSV")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n").replace("\u2028", "\n").replace("\x85", "\n")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        encoding = encoding or _wide_encoding_without_bom(data[:_BYTES_JUDGED]) or "utf-8"
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise SplineError(
                rpt_("Expected {} text, but byte {} is not; the file may be cut off").format(
                    encoding, error.start
                )
            ) from error
    # Every legacy code page writes digits and separators alike, so a wrong one only spoils names.
    return data.decode(_declared_code_page(data) or "cp1252", errors="replace")


def _declared_code_page(data: bytes) -> str | None:
    """Gives the legacy encoding that an XML file names in its first line."""
    found = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]{1,30})", data)
    name = encodings.normalize_encoding(found[1].decode().lower()) if found else ""
    name = encodings.aliases.aliases.get(name, name)
    is_known = name in {*encodings.aliases.aliases.values(), "koi8_u"}
    return name if is_known and _CODE_PAGE.match(name) else None


def _wide_encoding_without_bom(head: bytes) -> str | None:
    """Detects UTF-16 or UTF-32 without a byte order mark, from where the zero bytes fall."""
    # Each of the four places in a group of bytes counts as zero if over half of its bytes are.
    zeros = tuple(head[place::4].count(0) > len(head) / 8 for place in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def write(texts: dict[Path, str]) -> None:
    """Writes each text to its path, and replaces no file until all the texts are safely on disk."""
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            target = path.resolve()
            if target.is_dir():
                raise SplineError(
                    rpt_("Expected a file to write, but {} is a folder").format(path.name)
                )
            draft = target.with_name(f".splinewalk-{uuid.uuid4().hex}.tmp")
            drafts[target] = draft
            with draft.open("x", encoding="utf-8", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for target, draft in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
