"""The gap in front of the wire: erosion opens it and feed closes it."""

import math

from numpy.random import Generator

from machines.simulator.wire.constants import WireConstants


class Gap:
    def __init__(self, constants: WireConstants, window_s: float, random: Generator) -> None:
        self.width_um = constants.start_gap_um
        self._constants = constants
        self._window_s = window_s
        self._random = random
        self._noise_um = 0.0
        self._noise_kept = math.exp(-window_s / constants.gap_noise_time_s)
        self._noise_added_um = constants.gap_noise_um * math.sqrt(1 - self._noise_kept**2)

    def sparking_width_um(self) -> float:
        """The width that the next window's pulses meet, with the wire's vibration."""
        kick_um = self._noise_added_um * self._random.standard_normal()
        self._noise_um = self._noise_kept * self._noise_um + kick_um
        return self.width_um + self._noise_um

    def advance(self, front_mm_min: float, feed_mm_min: float) -> float:
        """dg/dt = erosion / thickness − feed, for one window. Returns the feed achieved."""
        um_per_mm_min = self._window_s * 1000 / 60
        # A thin part's front moves many gap widths a window. Damping the step by how fast
        # erosion falls off with the gap keeps it stable, and leaves the steady state alone.
        damping = 1 + front_mm_min * um_per_mm_min / self._constants.delay_growth_um
        width_um = self.width_um + (front_mm_min - feed_mm_min) * um_per_mm_min / damping
        if width_um < 0:  # The wire touches the part, and the table stalls.
            feed_mm_min = front_mm_min + self.width_um / um_per_mm_min
        self.width_um = max(width_um, 0.0)
        return feed_mm_min
