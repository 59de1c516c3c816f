"""Orders followers so that each is built after the followers that it reads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter

from ..session.state import Key, session
from .kinds import all_kinds


def waves(keys: Iterable[Key]) -> Iterator[list[Key]]:
    """Yields lists of followers that read nothing of each other, or of any later list.

    Of followers that read each other in a circle, the first kind goes first, and then the oldest.
    """
    ranks = {kind.NAME: rank for rank, kind in enumerate(all_kinds())}
    by_uid = defaultdict(list)
    for key in keys:
        by_uid[key.uid].append(key)
    read = {}
    for own in by_uid.values():
        for key in own:
            others = (session.inputs.get(key, frozenset()) & by_uid.keys()) - {key.uid}
            read[key] = {each for uid in others for each in by_uid[uid]}
            read[key].update(each for each in own if ranks[each.kind] < ranks[key.kind])
    while True:
        sorter = TopologicalSorter(read)
        try:
            sorter.prepare()
            break
        except CycleError as error:
            circle = error.args[1]
            first = min(circle, key=lambda each: (ranks[each.kind], each.uid))
            read[first].difference_update(circle)
    while wave := sorted(sorter.get_ready()):
        yield wave
        sorter.done(*wave)
