"""Translates messages into the user's language, with the translator that the host has set.

A message with values in it is translated whole, and then formatted: rpt_("… {} …").format(value). A
message without values is translated where it is raised or shown.
"""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def use(translator: Callable[[str], str]) -> None:
    global _translate
    _translate = translator


def rpt_(message: str) -> str:
    """Translates a message. Blender's tools for collecting messages look for this name."""
    return _translate(message)
