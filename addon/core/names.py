"""Reads what the names of parts and clips say."""

import re
from collections.abc import Sequence

import numpy as np

from .numeric.vectors import Array

_FRONT = {
    "front",
    "frnt",
    "fl",
    "fr",
    "lf",
    "rf",
    "fore",
    "nose",
    "head",
    "headlight",
    "headlights",
}
_FRONT |= {"hood", "bonnet", "grill", "grille", "windshield", "windscreen", "steering", "fork"}
_FRONT |= {"handlebar", "handlebars", "cockpit", "toe", "toes", "beak", "snout", "jaw", "vorne"}
_REAR = {"rear", "back", "rl", "rr", "bl", "br", "lr", "lb", "rb", "hind", "tail", "taillight"}
_REAR |= {"taillights", "trunk", "exhaust", "spoiler", "rudder", "heel", "hinten"}
_LEFT = {"l", "left"}
_RIGHT = {"r", "right"}

_CLIPS = {
    "walk": ("walk", "stroll", "march", "crawl", "caminar", "andar", "gehen"),
    "run": ("run", "jog", "sprint", "gallop", "trot", "canter", "correr", "rennen"),
    "swim": ("swim", "fly", "flap", "flight", "slither", "winding", "glide", "move", "forward"),
    "idle": ("idle", "stand", "breath", "survey", "wait"),
}
_VARIANTS: tuple[str, ...] = (
    "back",
    "left",
    "right",
    "strafe",
    "side",
    "turn",
    "jump",
    "start",
    "stop",
    "crouch",
)
_VARIANTS += (
    "sneak",
    "carry",
    "hold",
    "shoot",
    "aim",
    "gun",
    "melee",
    "sit",
    "lie",
    "hit",
    "react",
)
_VARIANTS += ("attack", "injur", "swim", "fly", "pose", "up", "down", "slide", "to")
_OTHER: tuple[str, ...] = (
    "death",
    "die",
    "dance",
    "punch",
    "kick",
    "wave",
    "eat",
    "spell",
    "block",
    "dodge",
    "yes",
)
_OTHER += ("bite", "roar", "howl", "bark", "sleep", "rest", "coil", "taunt", "fall", "gesture")


def words(name: str) -> list[str]:
    """Splits a name such as "frontWheel_L.001" into lower-case words."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]


def without_number(name: str) -> str:
    """Gives a name without the ".001" that Blender adds to a copy's."""
    return re.sub(r"\.\d{3,}$", "", name)


def has_word(name: str, *starts: str) -> bool:
    return any(word.startswith(starts) for word in words(name))


def rank(name: str, kind: str) -> int | None:
    """Tells how well a clip's name fits "walk", "run", "swim" or "idle". Lower is better."""
    own = words(name.rpartition("|")[2]) if has_word(name.rpartition("|")[2], *_CLIPS[kind]) else []
    if not (own := own or (words(name) if has_word(name, *_CLIPS[kind]) else [])):
        return None
    best = min(n for n, start in enumerate(_CLIPS[kind]) if any(w.startswith(start) for w in own))
    variants = sum(w.startswith(_VARIANTS) and not w.startswith(_CLIPS[kind]) for w in own)
    return 100 * variants + 10 * best + min(len(own), 9)


def is_variant(name: str) -> bool:
    """Tells whether a clip is named as a special one, such as "Sit Idle"."""
    return has_word(name.rpartition("|")[2], *_VARIANTS)


def says_nothing(name: str) -> bool:
    """Tells whether a clip's name, such as "Take 001", gives no hint of what it does."""
    return not has_word(name, *_VARIANTS, *_OTHER, *(w for each in _CLIPS.values() for w in each))


def _between(names: Sequence[str], places: Array, first: set[str], second: set[str]) -> Array:
    """Gives the level vector from the parts with a word of the second set to those of the first."""
    sides = np.array([bool(first & {*w}) - bool(second & {*w}) for w in map(words, names)])
    if not sides.any():
        return np.zeros(2)
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    ends = [places[sides == s].mean(axis=0) if s in sides else middle for s in (1, -1)]
    return (ends[0] - ends[1])[:2]


def forward_by_ends(names: Sequence[str], places: Array) -> Array:
    """Gives the level vector from the parts that are named as rear ones to the front ones."""
    return _between(names, places, _FRONT, _REAR)


def forward_by_sides(names: Sequence[str], places: Array) -> Array:
    """Gives the level forward vector that goes with the parts named as left and right ones."""
    found = {word for name in names for word in words(name)}
    x, y = _between(names, places, _LEFT, _RIGHT) * bool(found & _LEFT and found & _RIGHT)
    return np.array([y, -x])
