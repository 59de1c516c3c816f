"""Lists the parts that a walker can have, in the order in which they are built."""

from ...settings.walker_settings import WalkerSettings
from ..bend.bend_part import BendPart
from ..body.body_part import BodyPart
from ..lens.lens_part import LensPart
from ..part import WalkerPart
from ..stride.stride_part import StridePart
from ..wheels.wheels_part import WheelsPart

_PARTS = (BodyPart(), WheelsPart(), LensPart(), StridePart(), BendPart())


def parts_of(walker: WalkerSettings) -> list[WalkerPart]:
    return [part for part in _PARTS if part.belongs_to(walker)]
