import io
from typing import Self

import numpy as np
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from machines.files import captures


class Capture(models.Model):
    """`data` is an .npz of float32 `voltage` and `current`, in volts and amperes."""

    name = models.CharField(max_length=255)
    simulated = models.BooleanField(default=False)
    period_s = models.FloatField()
    samples = models.PositiveIntegerField()
    data = models.BinaryField()
    uploaded = models.DateTimeField(default=timezone.now)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("capture", args=[self.pk])

    @property
    def rate_mhz(self) -> float:
        return 1e-6 / self.period_s

    def fill(self, name: str, capture: captures.Capture) -> Self:
        file = io.BytesIO()
        np.savez_compressed(file, voltage=capture.voltage, current=capture.current)
        self.name, self.data = name, file.getvalue()
        self.period_s, self.samples = capture.period_s, len(capture.voltage)
        return self

    def signals(self) -> captures.Capture:
        with np.load(io.BytesIO(self.data)) as arrays:
            return captures.Capture(arrays["voltage"], arrays["current"], self.period_s)
