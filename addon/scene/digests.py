"""Names for inputs, by which generated data is known to be up to date."""

import hashlib


def of(*parts: object) -> str:
    """The same in every run and every Blender."""
    hasher = hashlib.blake2b(digest_size=12)
    for part in parts:
        hasher.update(part if isinstance(part, bytes) else repr(part).encode())
    return hasher.hexdigest()
