"""The abnormal ratio's reference: low while the wire crosses a step in thickness, else high."""

import math

TRIGGER = 0.015
LOW_FOR_MM = 1.0
CLIMB_OVER_MM = 0.5
NOISE_MARGIN = 4.3
NOISE_MEMORY_S = 40.0
FEED_SHIFT = 0.18
FEED_MEMORY_S = 15.0
SETTLED_WITHIN = 0.03
SETTLED_FOR_S = 3.0


class AdaptiveReference:
    """A step shows as `dpf`, the predicted ratio less the filtered one (section 4.2).

    The paper's trigger of 0.015 is about twice the noise on `dpf`, and would fire every few
    seconds. So `dpf` must also stand clear of its own measured noise, and the first climb of the
    ratio to its reference does not count. That misses a small step, or one down, which the law
    absorbs quietly although it spoils the flushing; those show as a shift in the feed.
    """

    def __init__(self, usual: float, at_step: float, period_s: float) -> None:
        self._usual = usual
        self._at_step = at_step
        self._period_s = period_s
        self._settled_s = 0.0
        self._variance = (TRIGGER * 0.55) ** 2
        self._usual_feed_mm_min = 0.0
        self._step_mm = -math.inf

    def follow(self, filtered: float, dpf: float, feed_mm_min: float, position_mm: float) -> float:
        past_step_mm = position_mm - self._step_mm
        if self._settled_s < SETTLED_FOR_S:
            near = abs(filtered - self._usual) < SETTLED_WITHIN
            self._settled_s = self._settled_s + self._period_s if near else 0.0
            self._usual_feed_mm_min = feed_mm_min
        elif past_step_mm <= LOW_FOR_MM:  # Recovery from one step is no news of another.
            self._usual_feed_mm_min = feed_mm_min
        elif self._is_step(dpf, feed_mm_min):
            self._step_mm = position_mm
        else:
            blend = self._period_s / FEED_MEMORY_S
            self._usual_feed_mm_min += blend * (feed_mm_min - self._usual_feed_mm_min)
            if past_step_mm > LOW_FOR_MM + CLIMB_OVER_MM:
                self._variance += (dpf * dpf - self._variance) * self._period_s / NOISE_MEMORY_S
        climbed = (position_mm - self._step_mm - LOW_FOR_MM) / CLIMB_OVER_MM
        return self._usual - (self._usual - self._at_step) * (1 - min(max(climbed, 0.0), 1.0))

    def _is_step(self, dpf: float, feed_mm_min: float) -> bool:
        rising = dpf > max(TRIGGER, NOISE_MARGIN * math.sqrt(self._variance))
        return rising or abs(feed_mm_min - self._usual_feed_mm_min) > FEED_SHIFT * feed_mm_min
