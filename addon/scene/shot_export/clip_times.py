"""Corrects the frame rate in a .glb file that Blender's exporter has written.

The exporter multiplies by the base of the frame rate where it should divide, so 29.97 frames a
second play too fast.
"""

import json
import struct
from pathlib import Path

import numpy as np

_HEADER = struct.Struct("<4sIII4s")
# In bytes. A chunk's length and type come before its data.
_CHUNK_HEADER = 8


def correct(file: Path, seconds: float, rate_base: float) -> None:
    """Makes the file's clip last as long as the scene's range, which is this many seconds."""
    if rate_base == 1:
        return
    data = file.read_bytes()
    magic, version, _, size, kind = _HEADER.unpack_from(data)
    document = json.loads(data[_HEADER.size :][:size])
    rest = bytearray(data[_HEADER.size + size :])
    samplers = [each for clip in document.get("animations", ()) for each in clip["samplers"]]
    inputs = [document["accessors"][index] for index in {each["input"] for each in samplers}]
    if not inputs:
        return
    first = min(each["min"][0] for each in inputs)
    last = max(each["max"][0] for each in inputs)
    # Times that are right already are left as they are.
    factor = min((1.0, rate_base**2), key=lambda each: abs(each * (last - first) - seconds))
    for accessor in inputs:
        view = document["bufferViews"][accessor["bufferView"]]
        start = _CHUNK_HEADER + view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
        times = np.frombuffer(rest, "<f4", accessor["count"], start)
        times[:] = times.astype(np.float64) * factor
        accessor.update(min=[float(times[0])], max=[float(times[-1])])
    text = json.dumps(document, separators=(",", ":")).encode()
    # A chunk is padded to a multiple of four bytes.
    text += b" " * (-len(text) % 4)
    length = _HEADER.size + len(text) + len(rest)
    file.write_bytes(_HEADER.pack(magic, version, length, len(text), kind) + text + rest)
