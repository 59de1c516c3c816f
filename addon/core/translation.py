"""Puts messages into the user's language, by whatever translator the host has given.

A message with values in it is translated whole, and then formatted: rpt_("… {} …").format(value).
One without is translated where it is raised or shown.
"""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def use(translator: Callable[[str], str]) -> None:
    global _translate
    _translate = translator


def rpt_(message: str) -> str:
    """Named as Blender's tools for collecting messages expect."""
    return _translate(message)
