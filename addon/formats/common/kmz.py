"""Unpacks the KML in a KMZ, in memory."""

import io
import zipfile
import zlib

from ...core import SplineError
from ...core.translation import rpt_

# The bit in a zip entry's flags that marks it as encrypted.
_ENCRYPTED = 1


def unpacked(data: bytes, most_bytes: int) -> bytes:
    """Gives the main KML file of an archive, and stops unpacking it at the size limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(_main(archive)) as file:
            content = file.read(most_bytes + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        if isinstance(error, SplineError):
            raise
        raise SplineError(
            rpt_("Expected a whole zip archive ({}); the file may be cut off").format(error)
        ) from error
    if len(content) > most_bytes:
        raise SplineError(
            rpt_("Expected at most {} MB once it is unpacked").format(most_bytes // 10**6)
        )
    return content


def _main(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """Gives the first KML file among those that are nearest to the top of the archive."""
    found = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
    if not found:
        raise SplineError("Expected a KML file inside the KMZ, found none")
    main = min(found, key=lambda each: each.filename.count("/"))
    # Python unpacks other methods with no limit on the size, and the KMZ format has none of them.
    is_ordinary = main.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if main.flag_bits & _ENCRYPTED or not is_ordinary:
        raise SplineError("Expected a KMZ with ordinary compression and no password")
    return main
