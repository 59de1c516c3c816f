"""Reads a file as text in whatever encoding it was saved, and writes files all or nothing."""

import codecs
import os
import shutil
import uuid
from pathlib import Path

from ..core import SplineError
from ..core.translation import rpt_

MOST_BYTES = 100_000_000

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
                MOST_BYTES // 10**6, size / 1000000.0
            )
        )
    if path.suffix.lower() == ".kmz":
        raise SplineError("A KMZ is a zip archive. Unpack it, and import the KML inside")
    text = _decode(path.read_bytes())
    if "\0" in text:
        raise SplineError("Expected a text file, found binary data. Save a spreadsheet as CSV")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n").replace("\u2028", "\n").replace("\x85", "\n")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        return data.decode(
            encoding := encoding or _wide_encoding_without_bom(data[:4096]) or "utf-8"
        )
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise SplineError(
                rpt_("Expected {} text, but byte {} is not; the file may be cut off").format(
                    encoding, error.start
                )
            ) from error
    # Every legacy code page writes digits and separators alike, and only those count.
    return data.decode("cp1252", errors="replace")


def _wide_encoding_without_bom(head: bytes) -> str | None:
    """Detects UTF-16 or UTF-32 without a byte order mark, from where the zero bytes fall."""
    zeros = tuple(head[lane::4].count(0) > len(head) / 8 for lane in range(4))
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
            drafts[target] = draft = target.with_name(f".splinewalk-{uuid.uuid4().hex}.tmp")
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
