import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from wedmweb import demo
from wedmweb.fleet.models import Machine
from wedmweb.jobs.forms import JobForm
from wedmweb.jobs.models import Job, Program


@pytest.fixture
def post(client_of, user_with, machine):
    def submit(text=b"G1 X3.\nY4.\nM02", url="/jobs/new/", **changes):
        form = JobForm(author=user_with("supervisor"))
        data = {field.name: field.value() for field in form if field.value() is not None}
        data |= {"name": "Part", "machine": machine.pk}
        if text is not None:
            data["upload"] = SimpleUploadedFile("part.nc", text)
        data |= {name.replace("__", "-"): value for name, value in changes.items()}
        return client_of("supervisor").post(url, data, follow=True)

    return submit


def test_an_upload_makes_a_queued_job_that_names_its_exact_rules(post):
    response = post(thickness_mm=30, power__power_ref_w=1500, servo__servo_kp="unused nonsense")
    job = Job.objects.get()
    assert (job.state, job.program.length_mm, str(job.rule_version)) == ("queued", 7, "power v1")
    assert (job.cut().work.thickness_mm, job.cut().strategy.values["power_ref_w"]) == (30, 1500)
    assert "7.00 mm" in response.text


def test_the_servo_has_its_own_settings_and_no_rule_set(post):
    post(strategy="servo", servo__gap_voltage_ref_v=35)
    job = Job.objects.get()
    assert (job.rule_version, job.parameters["gap_voltage_ref_v"]) == (None, 35)
    assert "power_ref_w" not in job.parameters


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"G1 X10\nG2 X20 I3 J0", "part.nc, line 2: the arc starts 3.000 mm from its centre"),
        (b"G1 X1 <script>", "cannot read &#x27;&lt;SCRIPT&gt;&#x27;"),
        (b"", "without a cut"),
        (None, "Choose a file"),
    ],
)
def test_a_bad_program_is_refused_and_what_was_typed_stays(post, text, message):
    response = post(text, name="Typed with care")
    assert message in response.text
    assert "Typed with care" in response.text
    assert not Program.objects.exists()


def test_a_good_upload_survives_a_mistake_elsewhere(post):
    response = post(thickness_mm=-1)
    program = Program.objects.get()
    assert "from 1 to 300 mm" in response.text
    assert f'<option value="{program.pk}" selected>' in response.text
    post(None, program=program.pk)
    assert Job.objects.get().program == program


def test_the_machines_dialect_is_tried_first_and_an_upload_can_override_it(post):
    Machine.objects.update(dialect="charmilles")
    post(b"G1 X900\nM02")
    post(b"G1 X900\nM02", dialect="iso")
    assert [each.length_mm for each in Program.objects.order_by("pk")] == [0.9, 900]


def test_a_setting_is_checked_against_the_machine_and_rounded_openly(post):
    Machine.objects.update(ranges={"off_time_us": [8, 30]})
    assert "Wire 1 allows 8 to 30" in post(power__off_time_us=40).text
    assert "set to 9.6, the machine&#x27;s nearest step to 10" in post(power__off_time_us=10).text
    assert Job.objects.get().parameters["off_time_us"] == 9.6


def test_only_a_queued_job_can_be_edited_or_cancelled(post, job, client_of):
    edit, cancel = f"/jobs/{job.pk}/edit/", f"/jobs/{job.pk}/cancel/"
    post(None, edit, program=job.program_id, name="Renamed")
    Job.objects.update(state="running")
    assert "Only a queued job" in post(None, edit, program=job.program_id, name="Again").text
    assert "it is running" in client_of("supervisor").post(cancel, follow=True).text
    Job.objects.update(state="queued")
    client_of("supervisor").post(cancel)
    assert Job.objects.values_list("name", "state").get() == ("Renamed", "cancelled")


def test_a_program_never_changes_and_comes_back_as_uploaded(job, client_of):
    with pytest.raises(ValueError, match="cannot change"):
        job.program.save()
    assert client_of("viewer").get(f"/api/v1/jobs/{job.pk}/program").content == b"G1 X20.\nM02"


def test_the_outline_lifts_the_pen_for_rapids_and_follows_arcs(make_job, client_of):
    job = make_job("G1 X2.\nG0 X4.\nG2 X6. I1.")
    outline = client_of("viewer").get(f"/api/v1/jobs/{job.pk}/path").json()
    assert outline["rapids"] == [[2, 0], [4, 0], None]
    assert outline["cuts"][:4] == [[0, 0, 0, 1], [2, 0, 2, 1], None, [4, 0, 2, 3]]
    assert outline["cuts"][-1] == [6, 0, 5.1416, 3]
    assert max(point[1] for point in outline["cuts"][3:]) == pytest.approx(1, abs=0.001)


def test_names_stay_text_on_every_page(make_job, machine, client_of):
    Machine.objects.update(name="<script>a</script>")
    job = make_job(name="<script>b</script>")
    for url in (
        "/",
        "/jobs/",
        "/jobs/new/",
        "/machines/",
        job.get_absolute_url(),
        machine.get_absolute_url(),
    ):
        assert "<script>" not in client_of("admin").get(url).text


def test_every_demo_job_fits_its_machine_and_the_first_parts_differ():
    demo.build_floor()
    assert all(job.cut().work.path.length_mm > 50 for job in Job.objects.all())
    assert not any(program.warnings for program in Program.objects.all())
    assert len({machine.jobs.queued()[0].program_id for machine in Machine.objects.all()}) == 4
