"""Short hashes of inputs, by which generated data is known to be up to date."""

import hashlib
import json
import os
from dataclasses import fields, is_dataclass


def _plain(value: object) -> object:
    """Gives what stands for an object: its digest, or else a dataclass's name and fields."""
    if is_dataclass(value) and not hasattr(value, "digest"):
        return type(value).__name__, *(getattr(value, each.name) for each in fields(value))
    return vars(value)["digest"]


_encode = json.JSONEncoder(check_circular=False, default=_plain).encode


def digest_of(*parts: object) -> str:
    """Hashes bytes, plain values, tuples and dataclasses, alike in every run of Blender."""
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(part if isinstance(part, bytes) else _encode(part).encode())
    return hasher.hexdigest()[:24]


def new_token() -> str:
    """A random label, for stored data that must recognise other data whatever either is named."""
    return os.urandom(8).hex()
