import math


class Butterworth:
    """A second-order low-pass filter. `cutoff` is a share of the Nyquist frequency.

    It starts as if its first sample had always been there, so it has no start-up transient.
    """

    def __init__(self, cutoff: float) -> None:
        k = math.tan(math.pi * cutoff / 2)  # The bilinear transform, pre-warped.
        scale = 1 / (1 + math.sqrt(2) * k + k * k)
        self._b0 = k * k * scale
        self._a1 = 2 * (k * k - 1) * scale
        self._a2 = (1 - math.sqrt(2) * k + k * k) * scale
        self._past: tuple[float, float, float, float] | None = None

    def filter(self, x: float) -> float:
        x1, x2, y1, y2 = self._past or (x, x, x, x)
        y = self._b0 * (x + 2 * x1 + x2) - self._a1 * y1 - self._a2 * y2
        self._past = (x, x1, y, y1)
        return y
