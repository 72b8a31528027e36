import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from machines.series import Series
from wedmweb.history import store
from wedmweb.history.models import Block
from wedmweb.history.packing import pack, unpack

START = 1_700_000_000.0
SPIKE_AT, GAP = 4321, (400, 407)


@pytest.fixture
def recorded(job):
    """Ten minutes at 25 Hz in one-second fragments, with one spike and one gap."""
    time = START + np.arange(15_000) / 25
    power = np.random.default_rng(0).normal(1000, 10, len(time))
    power[SPIKE_AT] = 5000
    series = Series(time, {"power_w": power})
    series = series.where((time < START + GAP[0]) | (time >= START + GAP[1]))
    for first in range(0, len(series), 25):
        store.append(job.pk, series.where(slice(first, first + 25)))
    return series


@given(st.lists(st.floats(), min_size=1, max_size=30))
def test_packing_loses_nothing(values):
    series = Series(np.arange(len(values), dtype=float), {"x": np.array(values)})
    again = unpack(pack(1, Block.Kind.RAW, series))
    assert again.columns["x"].tobytes() == series.columns["x"].tobytes()


def test_sealing_leaves_a_block_a_minute_and_the_same_samples(job, recorded):
    store.seal()
    kinds = list(job.blocks.values_list("kind", flat=True))
    assert (kinds.count("fragment"), kinds.count("raw"), kinds.count("rollup")) == (0, 11, 11)
    stored = Series.join(store.samples(job.pk))
    assert np.array_equal(stored.columns["power_w"], recorded.columns["power_w"])


def test_sealing_during_an_export_neither_repeats_nor_drops_a_sample(job, recorded):
    parts = store.samples(job.pk)
    first = [next(parts) for _ in range(3)]
    store.seal()
    assert np.array_equal(Series.join([*first, *parts]).time, recorded.time)


@pytest.mark.parametrize("sealed", [False, True])
def test_a_spike_and_a_gap_survive_zooming_out(job, recorded, client_of, sealed):
    if sealed:
        store.seal()
    found = client_of("viewer").get(f"/api/v1/jobs/{job.pk}/history?points=20").json()
    power = found["signals"]["power_w"]
    assert len(found["time"]) <= 22
    assert max(power["high"]) == 5000
    assert min(power["low"]) == pytest.approx(recorded.columns["power_w"].min())
    assert np.median(power["mean"]) == pytest.approx(1000, abs=1)
    assert np.array(found["gaps"]) - START == pytest.approx(np.array([GAP]), abs=0.6)


def test_zooming_in_gives_the_samples_themselves(job, recorded, client_of):
    store.seal()
    stretch = {"start": START + 172, "end": START + 174}
    found = client_of("viewer").get(f"/api/v1/jobs/{job.pk}/history", stretch).json()
    assert found["signals"]["power_w"]["mean"] == pytest.approx(
        recorded.columns["power_w"][4300:4351]
    )


def test_a_signal_that_was_not_measured_is_null_and_not_zero(job, client_of):
    store.append(job.pk, Series.from_rows([(START, {"a": 1, "b": 2}), (START + 1, {"a": 3})]))
    found = client_of("viewer").get(f"/api/v1/jobs/{job.pk}/history").json()
    assert found["signals"]["b"]["mean"] == [2, None]


@pytest.mark.parametrize(
    ("query", "status"),
    [("start=nan", 422), ("points=999999", 422), ("start=9e99", 200), ("start=5&end=1", 200)],
)
def test_odd_stretches_are_refused_or_empty(job, recorded, client_of, query, status):
    response = client_of("viewer").get(f"/api/v1/jobs/{job.pk}/history?{query}")
    assert (response.status_code, response.json().get("time", [])) == (status, [])
