"""Keeps a setting at what was measured, unless the user has typed another value."""

from typing import NamedTuple

from .declaring import Settings

# Two values that are within this share of each other are the same, whatever float32 does to them.
_SAME = 1e-4


class Measured(NamedTuple):
    """Names a setting, and the hidden field that holds its last measure."""

    field: str
    last_measure: str

    def is_typed(self, settings: Settings) -> bool:
        value = getattr(settings, self.field)
        is_other = abs(value - getattr(settings, self.last_measure)) > _SAME * value
        return settings.is_property_set(self.field) and is_other

    def store(self, settings: Settings, measure: float) -> None:
        setattr(settings, self.field, measure)
        setattr(settings, self.last_measure, measure)

    def follow(self, settings: Settings, measure: float, is_resized: bool) -> None:
        """Takes a new measure. A typed value stays, or grows with a model that was resized."""
        before = getattr(settings, self.last_measure)
        value = getattr(settings, self.field)
        if before and abs(measure - before) <= _SAME * measure:
            return
        if not self.is_typed(settings):
            value = measure
        elif before and is_resized:
            value *= measure / before
        setattr(settings, self.field, value)
        setattr(settings, self.last_measure, measure)
