"""Reads and writes spline files, without depending on Blender."""

from .files import FORMATS, preview_file, read_file, write_file
from .records import AXES, ExportOptions, FileError, ImportOptions, Record, Summary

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
