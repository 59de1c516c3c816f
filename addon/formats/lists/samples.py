"""Writes evenly spaced samples as CSV."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from ...core.numeric import checks
from ..common.records import ExportOptions, Record, require_few_enough

HEADER = ("name", "distance", "x", "y", "z") + tuple(
    f"{vector}_{axis}" for vector in ("forward", "up") for axis in "xyz"
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
# As a share of the length. It keeps a sample on a corner from facing along the curve before it.
_NUDGE = 1e-12


def as_text(name: str) -> str:
    """Puts an apostrophe before a name that a spreadsheet would run as a formula."""
    risky = name.startswith(_FORMULA_STARTS) or name.lstrip().startswith(_FORMULA_STARTS)
    return "'" + name if risky else name


def write(records: Sequence[Record], options: ExportOptions) -> str:
    """Gives the CSV text.

    The spacing is adjusted to reach the end, and a loop's last sample repeats its first.
    """
    spacing = checks.positive(options.spacing, "the spacing") * options.scale
    splines = [options.placed(record) for record in records]
    counts = [max(round(each.length / spacing), 3 if each.loop else 1) + 1 for each in splines]
    require_few_enough(sum(counts))
    out = io.StringIO()
    out.write(",".join(HEADER) + "\r\n")
    # Quoted, so that a spreadsheet that splits at semicolons cannot cut a formula out of a name.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    for record, spline, count in zip(records, splines, counts, strict=True):
        distance = np.linspace(0.0, spline.length, count)
        t = spline.t_at(np.where(distance > 0, distance + _NUDGE * spline.length, distance))
        frames = spline.frames(t)
        rows = np.column_stack([distance, spline.position(t), frames[..., 0], frames[..., 2]])
        if spline.loop:
            rows[-1, 1:4] = rows[0, 1:4]
        name = as_text(record.name)
        writer.writerows([name, *row] for row in (rows.round(9) + 0.0).tolist())
    return out.getvalue()
