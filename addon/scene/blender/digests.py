"""Short hashes of inputs, by which generated data is known to be up to date."""

import hashlib
import json
import os

_encode = json.JSONEncoder(check_circular=False).encode


def of(*parts: object) -> str:
    """Hashes bytes, and plain values nested in tuples, the same in every run and every Blender.

    The names of classes and fields play no part, so they are free to change.
    """
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(part if isinstance(part, bytes) else _encode(part).encode())
    return hasher.hexdigest()[:24]


def new_token() -> str:
    """A random label, for stored data that must recognise other data whatever either is named."""
    return os.urandom(8).hex()
