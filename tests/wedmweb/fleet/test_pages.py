import time

import pytest

from wedmweb.core.models import AuditEntry
from wedmweb.fleet import live, snapshot
from wedmweb.fleet.forms import MachineForm
from wedmweb.fleet.models import Machine


def form_data(machine=None, **changes):
    form = MachineForm(instance=machine)
    return {field.name: field.value() for field in form if field.value() is not None} | changes


def test_trouble_sorts_first_and_old_data_is_offline(worker, machine):
    status = live.statuses([machine.pk])[0]
    for name, state, age_s in [
        ("a", "cutting", 0),
        ("b", "hold", 0),
        ("c", "cutting", 2.1),
        ("d", "fault", 0),
        ("e", "cutting", -60),
    ]:
        other = Machine.objects.create(name=name)
        live.publish({other.pk: status | {"state": state, "time": time.time() - age_s}})
    Machine.objects.create(name="0 off", enabled=False)
    assert [(each["name"], each["state"]) for each in snapshot.floor()] == [
        ("d", "fault"),
        ("c", "offline"),
        ("e", "offline"),
        ("b", "hold"),
        ("a", "cutting"),
        ("Wire 1", "idle"),
        ("0 off", "offline"),
    ]


def test_without_redis_every_machine_is_offline(worker, settings, client_of):
    settings.REDIS_URL += ".absent"
    listed = client_of("viewer").get("/api/v1/machines").json()
    assert listed["count"] == 1
    assert listed["items"][0].items() >= {"state": "offline", "age_s": None, "signals": {}}.items()


def test_time_left_is_wall_time_at_the_present_feed(worker, ask, job):
    Machine.objects.update(time_factor=10)
    ask(job, "start")
    worker.turn()
    assert snapshot.floor()[0]["job"]["time_left_s"] is None
    for _ in range(10):
        worker.turn(20)
    shown = snapshot.floor()[0]["job"]
    assert shown["time_left_s"] == pytest.approx((20 - shown["position_mm"]) / 2.47 * 6, rel=0.03)
    assert shown["wire"] == {"x_mm": pytest.approx(shown["position_mm"]), "y_mm": 0, "line": 1}


def test_an_engineer_makes_a_machine_with_narrower_limits(client_of):
    client = client_of("engineer")
    client.post("/machines/new/", form_data(name="Wire 9", time_factor=20))
    machine = Machine.objects.get()
    client.post(
        f"/machines/{machine.pk}/edit/", form_data(machine, feed_mm_min_high=5, type="sinker")
    )
    machine.refresh_from_db()
    assert (machine.type, machine.time_factor, machine.ranges) == (
        "wire",
        20,
        {"feed_mm_min": [0, 5]},
    )
    assert AuditEntry.objects.first().details == {"feed_mm_min_high": ["20.0", "5.0"]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_factor": 101}, "runs at up to 100"),
        ({"name": "Other"}, "already exists"),
        ({"feed_mm_min_high": 99}, "from 0 to 20 mm/min"),
        ({"feed_mm_min_high": "nan"}, "Enter a number"),
        ({"off_time_us_low": 30, "off_time_us_high": 20}, "below the lowest"),
        ({"off_time_us_low": 8.1, "off_time_us_high": 9}, "No step of 1.6 lies between"),
    ],
)
def test_a_bad_machine_is_refused(client_of, machine, changes, message):
    Machine.objects.create(name="Other")
    url = f"/machines/{machine.pk}/edit/"
    assert message in client_of("engineer").post(url, form_data(machine) | changes).text
    assert not AuditEntry.objects.exists()


def test_limits_wait_for_the_job_to_end_but_the_time_factor_does_not(client_of, make_job, machine):
    make_job(state="running")
    client, url = client_of("engineer"), f"/machines/{machine.pk}/edit/"
    assert "until Part has ended" in client.post(url, form_data(machine, feed_mm_min_high=1)).text
    assert client.post(url, form_data(machine, time_factor=7)).status_code == 302
    assert Machine.objects.values_list("time_factor", "ranges").get() == (7, {})
