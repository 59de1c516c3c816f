"""Scans a walker's model, and gives the wheels that are found in it as objects or bones."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core.characters.bones import NO_BONE
from ....core.models import guessing
from ....core.models.guessing import Guess
from ....core.models.scans import Scan, Source
from ....core.models.wheel_finding import FoundWheel
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, transforms
from ...blender.transforms import Owner
from ...models import shapes, splitting
from ...models.reading import Reading
from ...models.splitting import Cutting
from ...settings.walker_settings import WalkerSettings
from ..reading import stances


class WheelOwners(NamedTuple):
    wheels: list[Owner]
    # The other parts that roll with a wheel, and those that only steer with one.
    rolling: list[Owner]
    steering: list[Owner]


class Inspection:
    """Holds a walker's model as it stands on its chassis now."""

    def __init__(self, walker: WalkerSettings, without: Object | None = None) -> None:
        self._walker = walker
        self.reading = Reading(walker.id_data)
        self._to_chassis = stances.rig_to_chassis(walker, walker.id_data)
        placed = self.reading.placed(self._to_chassis)
        objects = self.reading.objects
        left_out = set(shapes.family(without)) if without else set()
        self.scan = Scan([each for each in placed if objects[each.part] not in left_out])

    def guess(self, kind: str = "", nose: Array | None = None) -> Guess | None:
        """Guesses all but what is given. A model with no geometry gives None."""
        return guessing.guess(self.scan, kind, nose) if len(self.scan.points) else None

    def owner_of(self, source: Source) -> Owner:
        obj = self.reading.objects[source.part]
        return obj if source.bone == NO_BONE else transforms.bones_of(obj)[source.bone]

    def owners_of(self, wheels: Sequence[FoundWheel]) -> WheelOwners:
        """Gives what turns as these wheels. Pieces that share a mesh with others are taken out."""
        groups = [pieces for wheel in wheels for pieces in (wheel.rolling, wheel.steering)]
        # The pieces of each source, by the number of their group.
        shares: defaultdict[Source, dict[int, list[int]]] = defaultdict(dict)
        for number, pieces in enumerate(groups):
            for piece in pieces:
                shares[self.scan.sources[piece]].setdefault(number, []).append(piece)
        totals = Counter(self.scan.sources)
        owners: list[list[Owner]] = [[] for _ in groups]
        for source, own in shares.items():
            for number, owner in self._owners(source, own, totals[source], wheels).items():
                is_tyre = groups[number][0] in own[number]
                owners[number].insert(0 if is_tyre else len(owners[number]), owner)
        found = WheelOwners([], [], [])
        for rolling, steering in zip(owners[::2], owners[1::2], strict=True):
            if rolling:
                first, *others = _outermost(rolling)
                # Whatever else hangs from a wheel must be kept from rolling with it.
                inside = (self.owner_of(source) for source in totals if source not in shares)
                still = [each for each in inside if transforms.hangs_from(each, first)]
                found.wheels.append(first)
                found.rolling.extend(others)
                found.steering.extend(_outermost([*steering, *still]))
        return found

    def _owners(
        self, source: Source, own: dict[int, list[int]], total: int, wheels: Sequence[FoundWheel]
    ) -> dict[int, Owner]:
        """Gives the object or the bone for each group that has pieces of one source."""
        owner = self.owner_of(source)
        body = stances.owner_of(self._walker)
        is_all = sum(map(len, own.values())) == total
        # What was taken out of an object earlier would turn with it.
        holds_others = isinstance(owner, Object) and splitting.is_split(owner)
        is_part = owner != body and transforms.hangs_from(owner, body)
        can_turn = is_all and is_part and not holds_others
        can_split = isinstance(owner, Object) and splitting.can_be_split(owner)
        rolling = [number for number in own if number % 2 == 0]
        is_one = len(rolling) < 2 or _are_coaxial([wheels[each // 2] for each in rolling])
        # An axle that has keys of its own stays whole, as it would spin what is taken out of it.
        must_stay_whole = not can_split or animation.is_moved_by_keys(owner)
        if can_turn and (len(own) == 1 or len(rolling) == 1 or (is_one and must_stay_whole)):
            return {(rolling or list(own))[0]: owner}
        if not (can_split and isinstance(owner, Object) and rolling):
            return {}
        labels = self.reading.model.pieces_of(source.part)
        to_own = np.linalg.pinv(self._to_chassis @ self.reading.model.parts[source.part].matrix)
        cuttings = []
        for number, pieces in own.items():
            name = rpt_("{} Brake" if number % 2 else "{} Wheel").format(owner.name)
            vertices = np.flatnonzero(np.isin(labels, [self.scan.labels[p] for p in pieces]))
            hub = affine.moved(to_own, wheels[number // 2].tyre.hub)
            cuttings.append(Cutting(name, vertices, hub))
        return dict(zip(own, splitting.take_out(owner, cuttings), strict=True))


def _are_coaxial(wheels: list[FoundWheel]) -> bool:
    first = wheels[0].tyre
    offsets = np.cross([wheel.tyre.hub - first.hub for wheel in wheels], first.axle)
    return bool(np.linalg.norm(offsets, axis=1).max() < first.radius / 2)


def _outermost(owners: list[Owner]) -> list[Owner]:
    """Leaves out the parts that hang from another of these, and keeps the first one's top first."""

    def top_of(owner: Owner) -> Owner:
        above = [each for each in owners if each != owner and transforms.hangs_from(owner, each)]
        return top_of(above[0]) if above else owner

    return list(dict.fromkeys(map(top_of, owners)))
