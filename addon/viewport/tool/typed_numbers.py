"""Reads the numbers that the user types during a transform."""

from bpy.types import Event

_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_CHARACTERS = (
    {name: str(digit) for digit, name in enumerate(_DIGITS)}
    | {f"NUMPAD_{digit}": str(digit) for digit in range(10)}
    | dict.fromkeys(("PERIOD", "COMMA", "NUMPAD_PERIOD"), ".")
)

# A number has at most this many characters, which is more than Blender's floats can hold.
_MAX_CHARACTERS = 12
# One number for each axis.
_MAX_NUMBERS = 3


class TypedNumbers:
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
        elif character and len(text) < _MAX_CHARACTERS and not (character == "." and "." in text):
            self._texts[-1] += character
        elif event.type == "BACK_SPACE":
            if text:
                self._texts[-1] = text[:-1]
            elif len(self._texts) > 1:
                self._texts.pop()
        elif event.type == "TAB" and len(self._texts) < _MAX_NUMBERS:
            self._texts.append("")

    def values(self, blank: float) -> list[float]:
        """Gives the numbers. A number that has no digits yet counts as `blank`, with its sign."""
        numbers = []
        for text in self._texts:
            if text.strip("-."):
                numbers.append(float(text))
            elif text.startswith("-"):
                numbers.append(-blank)
            else:
                numbers.append(blank)
        return numbers
