"""Parses as much of Godot's text format for resources and scenes as is needed to find curves."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...core import SplineError
from ...core.numeric import checks
from ...core.numeric.vectors import Array
from ...core.translation import rpt_

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
# Strings are matched too, so that a heading inside an embedded script is passed over.
_HEADING = re.compile(rf"^\[(\w+)([^\n]*)|^;[^\n]*|{_STRING}", re.MULTILINE | re.DOTALL)


def quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _unquote(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if text.startswith('"') else text


@dataclass(frozen=True)
class Section:
    """Holds one [heading] of a file and the properties below it. line is the heading's number."""

    tag: str
    heading: str
    body: str
    line: int

    def error(self, message: str, at: int = 0) -> SplineError:
        line = self.line + self.body.count("\n", 0, at)
        return SplineError(rpt_("Line {}: {}").format(line, rpt_(message)))

    def attribute(self, key: str) -> str | None:
        for found in re.finditer(rf"\b(\w++)\s*+=\s*+({_STRING}|[\w.]+)", self.heading):
            if found[1] == key:
                return _unquote(found[2])
        return None

    def _property(self, key: str, value: str) -> re.Match[str] | None:
        return re.search(rf"^{key}\s*=\s*{value}", self.body, re.MULTILINE)

    def has(self, key: str, value: str = "") -> bool:
        return bool(self._property(key, value))

    def text(self, key: str) -> str | None:
        found = self._property(key, f"({_STRING})")
        return _unquote(found[1]) if found else None

    def number(self, key: str, default: float) -> float:
        found = self._property(key, r"(\S+)")
        return float(self._parse(found, key)[0]) if found else default

    def resource(self, key: str) -> tuple[str, str] | None:
        """Gives "SubResource" or "ExtResource" and the id, from a property or else the heading."""
        value = rf"(SubResource|ExtResource)\(\s*({_STRING}|\d+)"
        found = self._property(key, value) or re.search(rf"\b{key}\s*=\s*{value}", self.heading)
        return (found[1], _unquote(found[2])) if found else None

    def properties(self, keys: Iterable[str]) -> Iterator[tuple[str, Array]]:
        """Yields the name and numbers of each of these properties that is set, in file order."""
        pattern = rf"^({'|'.join(keys)})\s*=\s*(?:\w+\(([^()]*+)\)|([-+.\w]+)$)|{_STRING}"
        for found in re.finditer(pattern, self.body, re.MULTILINE | re.DOTALL):
            if found[1]:
                yield found[1], self._parse(found, found[1], 2 if found[3] is None else 3)

    def numbers(self, lead: str, name: str) -> Array | None:
        """Gives the numbers in the brackets that follow the regular expression lead."""
        found = re.search(rf"{lead}\s*\w+\(([^()]*+)(\)?)", self.body, re.MULTILINE)
        if found and not found[2]:
            raise self.error(
                rpt_("expected a closing bracket after {}; the file may be cut off").format(name),
                found.start(),
            )
        return self._parse(found, name) if found else None

    def _parse(self, found: re.Match[str], name: str, group: int = 1) -> Array:
        cells = found[group].split(",") if found[group].strip() else []
        try:
            return checks.finite(np.array([float(cell) for cell in cells]), name)
        except ValueError as error:
            raise self.error(
                rpt_("expected finite numbers in {} ({!s:.80})").format(name, error), found.start()
            ) from error


def sections(content: str) -> list[Section]:
    """Splits a file into sections. The first is the file's own heading."""
    headings = [found for found in _HEADING.finditer(content) if found[1]]
    if not headings or headings[0][1] not in ("gd_resource", "gd_scene"):
        raise SplineError("Line 1: expected [gd_resource …] or [gd_scene …]")
    result = []
    line = 1
    position = 0
    ends = [heading.start() for heading in headings[1:]] + [len(content)]
    for heading, end in zip(headings, ends, strict=True):
        line += content.count("\n", position, heading.start())
        position = heading.start()
        result.append(Section(heading[1], heading[2], content[heading.end() : end], line))
    last = result[-1]
    bare = re.sub(_STRING, "", content[position:], flags=re.DOTALL)
    if any(
        bare.count(opens) > bare.count(closes) for opens, closes in zip("([{", ")]}", strict=True)
    ):
        raise last.error("expected a closing bracket; the file may be cut off", len(last.body))
    return result
