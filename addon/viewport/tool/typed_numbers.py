"""Reads the numbers that the user types during a transform."""

from bpy.types import Event

_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_CHARACTERS = (
    {name: str(digit) for digit, name in enumerate(_DIGITS)}
    | {f"NUMPAD_{digit}": str(digit) for digit in range(10)}
    | dict.fromkeys(("PERIOD", "COMMA", "NUMPAD_PERIOD"), ".")
)


class Typed:
    """Holds up to three typed numbers. Tab starts the next one, and minus flips the sign."""

    def __init__(self) -> None:
        self._texts = [""]

    def __bool__(self) -> bool:
        return self._texts != [""]

    def __str__(self) -> str:
        return "[" + ", ".join(self._texts) + "|]"

    def take(self, event: Event) -> None:
        """Edits the numbers according to one key press."""
        text = self._texts[-1]
        # What the key types comes first, for keyboards whose digits need Shift.
        typed = event.unicode if event.unicode and event.unicode in "0123456789.-" else None
        character = typed or _CHARACTERS.get(event.type)
        if character == "-" or (not typed and event.type in ("MINUS", "NUMPAD_MINUS")):
            self._texts[-1] = text[1:] if text.startswith("-") else "-" + text
        elif character and len(text) < 12 and not (character == "." and "." in text):
            self._texts[-1] += character
        elif event.type == "BACK_SPACE":
            self._texts[-1:] = [text[:-1]] if text or len(self._texts) == 1 else []
        elif event.type == "TAB" and len(self._texts) < 3:
            self._texts.append("")

    def values(self, blank: float) -> list[float]:
        """Gives the numbers. A number that has no digits yet counts as `blank`, with its sign."""
        signs = (-1 if text.startswith("-") else 1 for text in self._texts)
        return [
            float(text) if text.strip("-.") else sign * blank
            for text, sign in zip(self._texts, signs, strict=True)
        ]
