import io

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from controllers.signals.pulses import CLASSES
from controllers.signals.waveforms import synthesise
from wedmweb.pulses.models import Capture

MADE = synthesise(40)


def upload(client, content):
    data = {
        "file": SimpleUploadedFile("scope.csv", content),
        "voltage_scale": 1,
        "current_scale": 1,
    }
    return client.post("/pulses/upload/", data, follow=True)


@pytest.fixture
def capture(client_of):
    file, time_s = io.BytesIO(), np.arange(len(MADE.voltage)) * MADE.period_s
    np.savetxt(
        file,
        np.column_stack([time_s, MADE.voltage, MADE.current]),
        "%.6e",
        ",",
        header="t,v,i",
        comments="",
    )
    upload(client_of("supervisor"), file.getvalue())
    return Capture.objects.get()


def test_the_waveform_keeps_its_peaks_and_marks_each_pulse(capture, client_of):
    found = client_of("viewer").get(f"/api/v1/captures/{capture.pk}/waveform").json()
    assert [pulse["kind"] for pulse in found["pulses"]] == [CLASSES[kind] for kind in MADE.kind]
    assert max(found["voltage"]["values"]) == pytest.approx(MADE.voltage.max(), abs=0.001)
    assert len(found["voltage"]["values"]) < len(MADE.voltage) / 4


def test_a_zoom_gives_the_samples_themselves(capture, client_of):
    url = f"/api/v1/captures/{capture.pk}/waveform"
    found = client_of("viewer").get(url, {"start_us": 10.01, "end_us": 20.01}).json()
    assert found["current"]["values"] == pytest.approx(MADE.current[500:1001], abs=0.001)
    assert client_of("viewer").get(url, {"start_us": 1e9, "end_us": 0}).json()["pulses"] == []


def test_thresholds_class_it_again_and_bad_ones_are_named(capture, client_of):
    def page(**thresholds):
        return client_of("viewer").get(capture.get_absolute_url(), thresholds)

    assert page(arc_delay_us=99).context["lines"][1].value == 0
    assert "less than the open voltage" in page(short_v=90).text
    assert page(short_v=90).context["lines"] == page().context["lines"]


def test_a_bad_file_is_refused_with_its_row(client_of):
    assert (
        "scope.csv, row 3, column v"
        in upload(client_of("supervisor"), b"t,v,i\n0,1,1\n1,x,1\n2,1,1").text
    )
    assert not Capture.objects.exists()
