from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from machines.series import Series
from wedmweb.fleet import snapshot
from wedmweb.fleet.models import Lease, Machine
from wedmweb.history import store
from wedmweb.reports.summary import summarise
from wedmweb.rules.models import RuleSetVersion
from wedmweb.studies import comparing, running
from wedmweb.studies.models import Study


@pytest.fixture
def quicker(draft_of, save):
    draft = draft_of("power")
    save(draft, {"gain-GU1": "0.02"})
    return draft


@pytest.fixture
def swap(engineer):
    return lambda job, version: engineer.post(
        f"/api/v1/jobs/{job.pk}/swaps", {"version": version.pk}, content_type="application/json"
    )


def finished():
    study = Study.objects.first()
    for _ in study.trials.all():
        running.advance(study.pk)
    study.refresh_from_db()
    assert (study.state, study.error) == ("done", "")
    return study


def test_a_running_job_keeps_its_rules_until_they_are_swapped_without_a_jump(
    worker, ask, job, quicker, act, swap
):
    ask(job, "start")
    worker.turn(50)
    assert swap(job, quicker).json() == {"detail": "rule set Mine v1 is not approved"}
    act(quicker, "approve")
    worker.turn(50)
    assert swap(job, quicker).status_code == 202
    worker.turn(30)

    steps = np.diff(Series.join(store.samples(job.pk)).columns["feed_mm_min_sent"])
    assert steps[:99].max() == pytest.approx(0.006)
    assert steps[99:].max() == pytest.approx(0.012)
    job.refresh_from_db()
    assert job.events.first().message == "Rules swapped from power v1 to Mine v1 by the-engineer"
    assert summarise(job)["Control"][1].value == "power v1, then Mine v1"
    assert [use.inferences for use in job.rule_uses.all()] == [100, 30]
    assert "runs Mine v1 already" in swap(job, quicker).text
    assert (
        "no rule set of that kind"
        in swap(job, RuleSetVersion.objects.get(rule_set__name="corner")).text
    )


def test_firings_are_live_and_counted(worker, ask, job, client_of):
    ask(job, "start")
    worker.turn(20)
    use, rules = job.rule_uses.get(), job.rule_sets()["power"].rules
    # In an open gap, both power and short ratio are far below their references.
    live = snapshot.floor()[0]["job"]["firing"][str(use.version_id)]
    assert {rules[int(index)].when[:2] for index in [*live, *use.fired]} == {("PB", "PB")}
    assert 20 <= sum(use.fired.values()) <= 40
    table = client_of("viewer").get(f"/jobs/{job.pk}/rules/").context["uses"][0]["table"]
    assert any(cell["percent"] for cell in table["grids"][0]["rows"][0][1])


@pytest.mark.parametrize(
    ("machine_type", "fields", "kind", "steps"),
    [
        ("wire", {"corner_parameters": {}}, "power", 400),
        (
            "wire-low-flush",
            {"strategy": "thickness", "thickness_steps": [[0.5, 60]]},
            "thickness",
            400,
        ),
        (
            "sinker",
            {"strategy": "sinker", "stages": [[6, 99, None]], "start_depth_mm": 30},
            "sinker-gap",
            30,
        ),
    ],
)
def test_a_replay_reproduces_every_command_across_a_hold_a_swap_and_a_crash(
    machine,
    make_job,
    start_worker,
    ask,
    draft_of,
    save,
    act,
    swap,
    machine_type,
    fields,
    kind,
    steps,
):
    Machine.objects.update(
        type=machine_type, ranges={"feed_mm_min": [-20 * (kind == "sinker-gap"), 1.5]}
    )
    machine.refresh_from_db()
    job, worker, other = make_job("G1 X0.6\nY9.", **fields), start_worker(), draft_of(kind)
    save(other, {f"term-{len(other.load().inputs)}-4": "0.1"})
    act(other, "approve")
    for order in (
        lambda: ask(job, "start"),
        lambda: ask(job, "hold"),
        lambda: ask(job, "resume"),
        lambda: swap(job, other),
    ):
        assert order().status_code == 202
        worker.turn(steps)
    Lease.objects.update(expires=timezone.now() - timedelta(seconds=1))
    heir = start_worker()
    ask(job, "resume")
    heir.turn(steps)
    Machine.objects.update(ranges={})

    page = act(other, "replay", job=job.pk)
    result = finished().trials.get().result
    assert result["reproduced"] == result["commands"] >= 4 * steps
    assert 0 < result["differing"] < result["commands"]
    assert "Commands that would differ" in page.client.get(page.request["PATH_INFO"]).text


def test_a_replay_through_the_original_finds_no_difference(worker, ask, job, act):
    ask(job, "start")
    worker.turn(500)
    act(job.rule_versions.get(), "replay", job=job.pk)
    result = finished().trials.get().result
    assert (result["commands"], result["differing"], result["first"]) == (500, 0, None)


def test_a_try_sets_the_draft_as_it_was_against_the_approved_version(quicker, act, save):
    act(quicker, "try")
    save(quicker, {"gain-GU1": "0.001"})
    comparison = finished().comparison
    assert comparing.labels(comparison) == ["power v1 (approved)", "Mine v1 (draft)"]
    approved, draft = (
        float(cell[0]) for cell in dict(comparing.results(comparison)["rows"])["Time to finish (s)"]
    )
    assert draft < approved


def test_tuning_yields_a_draft_and_deploys_nothing(act, engineer):
    original = RuleSetVersion.objects.get(rule_set__name="corner")
    assert "Minutes must be from" in act(original, "tune", aim="error", minutes="99").text
    act(original, "tune", aim="error", minutes="0.1")
    page = engineer.get(finished().get_absolute_url())
    draft = page.context["draft"]
    assert (str(draft), draft.state, draft.based_on) == ("corner tuned v1", "draft", original)
    assert draft.reason.startswith("Tuned from corner v1 (approved). Corner error: ")
    assert list(RuleSetVersion.objects.approved("corner")) == [original]
