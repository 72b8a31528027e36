import pytest
from django.utils import timezone

from machines import validation
from machines.simulator.scenarios import simulate
from wedmweb.core import redis_client
from wedmweb.studies import comparing, running, starting_points
from wedmweb.studies.models import Study


@pytest.fixture
def post(client_of):
    def submit(query="", **changes):
        client = client_of("supervisor")
        form = client.get(f"/compare/new/?{query}").context["form"]
        data = {field.name: field.value() for field in form if field.value() is not None}
        return client.post(f"/compare/new/?{query}", data | changes, follow=True)

    return submit


def finish(study):
    for _ in study.trials.all():
        running.advance(study.pk)
    study.refresh_from_db()
    return dict(comparing.results(study.comparison)["rows"])


@pytest.mark.parametrize("example", starting_points.EXAMPLES)
def test_each_example_runs_as_offered(post, example):
    post(f"example={example}", seeds=1, duration_min=0.1)
    rows = finish(study := Study.objects.get())
    assert study.state == "done"
    assert {cell[0] for cell in rows["Runs"]} == {"1 of 1"}


def test_a_comparison_gives_what_the_command_line_does_on_the_same_seeds(post, client_of):
    post("example=thickness", seeds=2, strategies=["thickness", "fixed"])
    rows = finish(study := Study.objects.get())
    times_s = sorted(simulate("thickness", seed=seed).figures["simulated_s"] for seed in (0, 1))
    assert rows["Time to finish (s)"] == [
        (f"{sum(times_s) / 2:.0f}", f"{times_s[0]:.0f} to {times_s[1]:.0f}"),
        ("–", ""),
    ]
    assert rows["Wire breaks"] == [("0 of 2", ""), ("2 of 2", "")]
    plotted = client_of("viewer").get(study.get_absolute_url()).context["plotted"]
    assert [run["broke"] for run in plotted] == [False, True]


def test_a_jobs_program_is_compared_without_and_with_corner_control(post, make_job):
    job = make_job("G1 X2.\nM00\nY1.", thickness_mm=30)
    post(f"job={job.pk}", seeds=1, corners="both")
    rows = finish(study := Study.objects.get())
    plain, controlled = (float(cell[0]) for cell in rows["Mean corner error (µm)"])
    assert controlled < 0.6 * plain
    assert rows["Finished the work"] == [("1 of 1", "")] * 2
    assert (study.comparison.program, study.comparison.thickness_mm) == (job.program, 30)
    post(f"like={study.pk}")
    assert Study.objects.first().comparison.entries == study.comparison.entries


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"strategies": ["power"]}, "Choose 2 to 6"),
        ({"strategies": ["power", "sinker"]}, "Choose 2 to 6"),
        ({"strategies": []}, "required"),
        ({"seeds": 21}, "less than or equal to 20"),
        ({"shape": "program"}, "Choose a file"),
        ({"power-off_time_us": 200}, "allows 3.2 to 80"),
        (
            {"type": "sinker", "strategies": ["sinker", "sinker-servo"], "duration_min": 300},
            "the limit is 60 million",
        ),
    ],
)
def test_a_bad_comparison_is_refused(post, changes, message):
    assert message in post(**changes).text
    assert not Study.objects.exists()


def test_too_many_at_once_are_refused(post):
    for _ in range(running.MOST_RUNNING):
        post()
    assert "running already" in post().text


def test_a_cancel_stops_the_run_that_is_under_way(post, client_of, monkeypatch):
    post()
    study, run_trial = Study.objects.get(), comparing.run_trial

    def cancelled_meanwhile(trial, on_progress):
        client_of("supervisor").post(f"/studies/{study.pk}/cancel/")
        return run_trial(trial, on_progress)

    monkeypatch.setitem(running._RUNNERS, "comparison", cancelled_meanwhile)
    finish(study)
    assert (study.state, study.trials.filter(result__isnull=False).count()) == ("cancelled", 0)


def test_a_study_whose_task_was_lost_is_sent_again_but_a_claimed_one_is_not(post):
    post()
    Study.objects.update(claimed_until=timezone.now().replace(year=2999))
    running.revive()
    assert redis_client.client().llen("work") == 0
    Study.objects.update(claimed_until=timezone.now())
    running.revive()
    assert redis_client.client().llen("work") == 1


def test_the_validation_page_shows_misses_and_then_a_run_made_here(client_of, monkeypatch):
    client = client_of("supervisor")
    shipped = client.get("/validation/").text
    assert "as shipped" in shipped
    assert shipped.count('data-state="missed"') == 4

    monkeypatch.setattr(validation, "PARTS", {"power: servo": validation.PARTS["power: servo"]})
    for _ in range(2):
        client.post("/validation/run/")
    running.advance(Study.objects.get().pk)
    assert "1 targets met, 0 missed · run here" in client.get("/validation/").text
