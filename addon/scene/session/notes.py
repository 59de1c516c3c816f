"""Defines a note that has a cure, which its panel offers as a button."""


class Note(str):
    """Is a note's text, and names the operator that mends its cause."""

    cure: str

    def __new__(cls, text: str, cure: str) -> "Note":
        note = super().__new__(cls, text)
        note.cure = cure
        return note
