"""File readers and writers. They know nothing of Blender."""

from .files import FORMATS, read_file, write_file
from .records import AXES, ExportOptions, FileError, ImportOptions, Record

__all__ = [
    "AXES",
    "FORMATS",
    "ExportOptions",
    "FileError",
    "ImportOptions",
    "Record",
    "read_file",
    "write_file",
]
