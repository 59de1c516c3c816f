"""Parses JSON within the limits on size and nesting."""

import json
import re

import numpy as np

from ...core import SplineError
from ...core.translation import rpt_
from .records import DEEPEST, require_few_enough

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def parse(content: str) -> object:
    require_few_enough(content.count('"position"'))
    # Measured before parsing, because the parser recurses.
    bare = np.frombuffer(re.sub(r"[^][{}]+", "", _STRING.sub("", content)).encode(), np.uint8)
    opens = np.isin(bare, list(b"[{"))
    steps = np.where(opens, np.int8(1), np.int8(-1))
    if np.cumsum(steps, dtype=np.int32).max(initial=0) > DEEPEST:
        raise SplineError(rpt_("Expected JSON nested at most {} deep").format(DEEPEST))
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        message = rpt_("Expected valid JSON at line {}, column {} ({})").format(
            error.lineno, error.colno, error.msg
        )
        if steps.sum() > 0:
            message += "; the file may be cut off"
        raise SplineError(message) from error
    except ValueError as error:
        raise SplineError("Expected valid JSON, found a number with too many digits") from error
