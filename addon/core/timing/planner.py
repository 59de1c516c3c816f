"""Turns a walker's timing into its journey."""

from functools import partial

from ..numeric import checks
from ..poses import steps
from ..splines.pacing import PaceMap, require_length
from ..splines.spline import Spline
from ..translation import rpt_
from . import arrivals, speed_profiles
from .journeys import Fitted, Journey, SharedMotion
from .motion import KeyedMotion, Keys, Motion, PlannedMotion, TimedMotion
from .runs import Arrivals, Drive, Gravity
from .speed_profiles import Places
from .steady import Timing

_MOST_SHARED = 256


class JourneyPlanner:
    """Plans journeys on one spline, sharing the work between walkers."""

    def __init__(self, spline: Spline, places: Places | None = None) -> None:
        """places is where gravity finds a walker, if that is not on the spline itself."""
        require_length(spline)
        self.spline, self._places = spline, places or partial(steps.point_at, spline)
        self._pace_maps: dict[tuple[str, bool, bool], PaceMap] = {}
        self._shared: dict[tuple[object, ...], SharedMotion] = {}
        self._fitted: dict[tuple[object, ...], Fitted] = {}

    def journey(
        self,
        timing: Timing,
        offset: float = 0.0,
        turn_around: bool = False,
        keys: Keys | None = None,
        convoy_length: float = 0.0,
        behind: float = 0.0,
    ) -> Journey:
        """On an open path a convoy starts with its last member at the start, arrivals aside."""
        if isinstance(timing.plan, Arrivals):
            checks.positive(timing.duration, "the duration")
            return Journey(self._shared_motion(timing, turn_around, None, 0, 0), 0.0, 0.0, behind)
        if keys is None and timing.speed is not None:
            checks.positive(timing.speed, "the speed")
        elif keys is None and timing.plan is None:
            checks.positive(timing.duration, "the duration")

        length, mode = self.spline.length, timing.mode
        # On a loop, a coaster has its start speed where it starts.
        keeps_its_laps = mode == "LOOP" and not isinstance(timing.plan, Gravity)
        if self.spline.loop:
            offset %= length
            begin = 0.0 if keeps_its_laps and timing.ease == "NONE" else offset
        elif convoy_length >= length:
            raise checks.SplineError(
                rpt_("The convoy is {:g} long, but its path only {:g}. Lower the gap").format(
                    convoy_length, length
                )
            )
        else:
            offset = min(max(offset, convoy_length), length)
            begin = 0.0 if mode == "LOOP" else convoy_length

        joins_late = keys is None and mode != "ONCE"
        shared = self._shared_motion(
            timing, turn_around, keys, begin, begin if joins_late else offset
        )
        phase = 0.0
        if joins_late and offset > begin and isinstance(shared.motion, TimedMotion | PlannedMotion):
            phase = shared.motion.arrival(offset)
        return Journey(shared, phase, offset - begin, behind)

    def _shared_motion(
        self, timing: Timing, turn_around: bool, keys: Keys | None, begin: float, offset: float
    ) -> SharedMotion:
        rest = turn_around, keys, begin, offset
        if (timing, rest) in self._shared:
            return self._shared[timing, rest]
        if len(self._shared) > _MOST_SHARED:
            self._shared.clear()
            self._fitted.clear()

        motion = self._motion(timing, keys, begin, offset)
        # Ticks count shares of a pass, so without pauses every tempo has the same tracks.
        is_unique = motion.pace_map.has_pauses or timing.plan
        alike = timing if is_unique else timing._replace(duration=1.0, speed=None)
        fitted = self._fitted.setdefault((alike, rest), {})
        self._shared[timing, rest] = SharedMotion(
            self.spline, motion, timing.reverse, turn_around, fitted
        )
        return self._shared[timing, rest]

    def _motion(self, timing: Timing, keys: Keys | None, begin: float, offset: float) -> Motion:
        spline, plan, mode = self.spline, timing.plan, timing.mode
        pace = timing.pacing, timing.reverse, not isinstance(plan, Drive | Gravity)
        if pace not in self._pace_maps:
            self._pace_maps[pace] = PaceMap(spline, *pace)
        pace_map = self._pace_maps[pace]
        if keys:
            return KeyedMotion(pace_map, mode, begin, offset, keys)
        if plan is None:
            return TimedMotion(pace_map, timing, begin, offset)
        if isinstance(plan, Arrivals):
            run = arrivals.run(pace_map, plan, mode, timing.duration)
            return PlannedMotion(pace_map, mode, run, None)

        last = spline.length + begin * spline.loop
        span = min(offset, last * (1 - 1e-7)), last
        if isinstance(plan, Drive):
            run = speed_profiles.drive(spline, pace_map, plan, mode, *span)
        else:
            run = speed_profiles.coast(spline, pace_map, plan, mode, span, self._places)
        return PlannedMotion(pace_map, mode, run, begin)
