"""Reads and writes spline files, without depending on Blender."""

from .common.records import AXES, ExportOptions, FileError, ImportOptions, Record, Summary
from .files import FORMATS, preview_file, read_file, write_file

__all__ = [
    "AXES",
    "FORMATS",
    "ExportOptions",
    "FileError",
    "ImportOptions",
    "Record",
    "Summary",
    "preview_file",
    "read_file",
    "write_file",
]
