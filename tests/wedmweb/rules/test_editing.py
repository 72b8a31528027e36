import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from controllers import fuzzy
from controllers.fuzzy.differences import differences
from tests.controllers.fuzzy.test_fis import small
from tests.machines.files.test_rule_files import PRINTED
from tests.stack.shop import FormDefaults
from wedmweb.core.models import AuditEntry
from wedmweb.rules.models import RuleSet, RuleSetVersion


def changed(version, kind="thickness"):
    return [tuple(each) for each in differences(fuzzy.load(kind), version.load())]


@pytest.mark.parametrize("kind", fuzzy.BUILT_IN)
def test_a_plain_post_of_the_untouched_form_changes_nothing(draft_of, save, kind):
    draft = draft_of(kind)
    assert save(draft, {}).status_code == 302
    assert (draft.revision, changed(draft, kind)) == (2, [])


def test_cells_terms_and_gains_are_saved_audited_and_shown_as_changes(draft_of, save, engineer):
    draft = draft_of()
    save(draft, {"cell-0-6-3": " nм ", "gain-Ku": "0,1", "term-0-3": "-2; 0; 2,5"})
    assert changed(draft) == [
        ("dU where E is PB, CE is ZE", "NB", "NM"),
        ("Gain Ku", "0.08", "0.1"),
        ("Term ZE of E", "triangle -2 0 2", "triangle -2 0 2.5"),
    ]
    assert AuditEntry.objects.first().details["Gain Ku"] == ["0.08", "0.1"]
    assert len(engineer.get(f"/rules/{draft.pk}/diff/").context["changes"]) == 3


def test_everything_wrong_is_marked_at_once_at_its_field_and_what_was_typed_stays(draft_of, save):
    draft = draft_of()
    typed = {
        "cell-0-0-0": "<HUGE>",
        "cell-0-1-1": "",
        "term-1-2": "3 2 1",
        "term-2-0": "inf",
        "gain-Ge": "five",
        "name-0": "Error",
        "range-0": "-9 6",
    }
    response = save(draft, typed)
    sheet = response.context["sheet"]
    assert set(sheet.errors) == {"cell-0-0-0", "term-1-2", "term-2-0", "gain-Ge"}
    assert set(sheet.warnings) == {"cell-0-1-1", "name-0", "range-0"}
    assert sheet.errors["cell-0-0-0"] == ["dU has no term <HUGE>"]
    assert "no term covers it from -9 to" in response.text
    assert FormDefaults(response.text).values.items() >= typed.items()
    assert (draft.revision, "<HUGE>" in response.text) == (1, False)


def test_a_hole_can_be_saved_but_not_approved(draft_of, save, act):
    draft = draft_of()
    save(draft, {"cell-0-3-3": ""})
    assert "no rule gives dU where E is ZE, CE is ZE" in act(draft, "approve").text
    assert (draft.revision, draft.state) == (2, "draft")


def test_a_term_can_be_added_and_removed(draft_of, save, form_of):
    draft = draft_of()
    save(draft, {"term-0-7-name": "PX", "term-0-7": "5 6 6", "term-1-0-name": "", "term-1-0": ""})
    rules = draft.load()
    assert (rules.inputs[0].names[-1], rules.inputs[1].names[0], len(rules.rules)) == (
        "PX",
        "NM",
        42,
    )
    assert form_of(draft)["cell-0-7-0"] == ""


def test_a_set_that_is_no_grid_is_a_list_where_conflicts_show(draft_of, save, engineer, form_of):
    draft = draft_of("corner")
    added = {
        "rule-27-0": "vs",
        "rule-27-1": "B",
        "rule-27-2": "S",
        "rule-27-3": "VB",
        "weight-27": "0,5",
    }
    found = engineer.post(f"/rules/{draft.pk}/preview/", form_of(draft) | added).json()
    assert found["warnings"] == {
        "rule-27-3": [
            "rules 1 and 28 disagree on reduction where feedrate is VS, thickness is B, angle is S"
        ]
    }
    save(draft, added)
    assert draft.load().rules[-1] == fuzzy.Rule(("VS", "B", "S"), ("VB",), 0.5)


def test_the_preview_gives_the_surface_and_the_rules_that_fire(draft_of, engineer, form_of):
    draft = draft_of()
    edits = {"cell-0-6-6": "PB", "probe-0": "-0,5", "probe-1": "0"}
    found = engineer.post(f"/rules/{draft.pk}/preview/", form_of(draft) | edits).json()
    assert (found["surface"]["z"][0][0], found["surface"]["z"][-1][-1]) == (6, 6)
    assert found["outputs"] == [["dU", 0.5]]
    assert [(each["strength"], each["text"], each["fields"][-1]) for each in found["firing"]] == [
        (0.75, "E ZE, CE ZE → dU ZE", "cell-0-3-3"),
        (0.25, "E NS, CE ZE → dU PS", "cell-0-2-3"),
    ]


def test_the_second_of_two_editors_is_told_and_loses_nothing(draft_of, save, form_of):
    draft = draft_of()
    second = form_of(draft) | {"gain-Kv": "0.01"}
    save(draft, {"gain-Ku": "0.1"})
    told = save(draft, {}, second)
    assert "has saved Mine v1 since you opened it" in told.text
    assert told.context["clash"]["changes"] == [("Gain Ku", "0.08", "0.1")]
    save(draft, {"as-new": ""}, FormDefaults(told.text).values)
    assert changed(draft) == [("Gain Ku", "0.08", "0.1")]
    assert changed(RuleSetVersion.objects.get(rule_set__name="Mine", number=2)) == [
        ("Gain Kv", "0.008", "0.01")
    ]


def test_edits_survive_the_draft_being_discarded_meanwhile(draft_of, form_of, act, engineer):
    draft = draft_of()
    form = form_of(draft) | {"gain-Kv": "0.01"}
    act(draft, "discard")
    assert not RuleSet.objects.filter(name="Mine").exists()
    engineer.post(f"/rules/{draft.pk}/save/", form)
    rescued = RuleSetVersion.objects.get(rule_set__name="Mine", rule_set__kind="thickness")
    assert changed(rescued) == [("Gain Kv", "0.008", "0.01")]


def test_an_approval_is_of_what_the_approver_saw(draft_of, save, act):
    draft = draft_of()
    save(draft, {"gain-Ku": "9"})
    assert "since you opened it" in act(draft, "approve", revision=1).text
    assert draft.state == "draft"


def test_the_papers_sets_are_read_only(engineer, save, act):
    original = RuleSetVersion.objects.get(rule_set__name="thickness")
    assert "cannot change" in save(original, {"gain-Ku": "9"}).text
    assert "Refused" in act(original, "retire").text
    assert (
        "paper&#x27;s original"
        in engineer.post(f"/rules/{original.pk}/copy/", {"name": "power", "reason": "x"}).text
    )
    assert (changed(original), original.state) == ([], "approved")


def test_approving_retires_the_last_version_moves_the_queue_and_can_be_rolled_back(
    draft_of, save, act, job
):
    first = draft_of("power")
    act(first, "approve")
    job.rule_versions.set([first])
    second = draft_of(first)
    save(second, {"gain-GU1": "0.02"})
    assert "Queued jobs that now use it: 1" in act(second, "approve").text
    assert job.versions_in_use().get() == second

    act(first, "roll-back")
    line = list(first.rule_set.versions.all())
    assert [each.state for each in line] == ["approved", "retired", "retired"]
    assert (changed(line[0], "power"), line[0].reason) == ([], "Rolled back to v1.")
    assert job.events.count() == 2


def upload(client, content, **fields):
    data = {"file": SimpleUploadedFile("rules.txt", content), "name": "In", "reason": "A test"}
    return client.post("/rules/import/", data | fields, follow=True)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "fis"])
def test_an_export_imports_as_a_draft_of_the_same_kind(engineer, ending):
    original = RuleSetVersion.objects.get(rule_set__name="power")
    upload(engineer, engineer.get(f"/rules/{original.pk}/export.{ending}").content)
    draft = RuleSetVersion.objects.get(rule_set__name="In", rule_set__kind="power", state="draft")
    assert changed(draft, "power") == []


def test_a_bare_grid_keeps_the_terms_and_gains_of_the_line_that_it_joins(engineer, draft_of, save):
    save(draft_of(name="In"), {"gain-Ku": "0.1"})
    upload(engineer, PRINTED.encode())
    assert changed(RuleSetVersion.objects.get(rule_set__name="In", number=2)) == [
        ("Gain Ku", "0.08", "0.1")
    ]


def test_a_foreign_system_opens_for_study_but_does_not_fit_a_strategy(engineer, act):
    text = small("1 1, 1 (0.5) : 2", defuzz="bisector").encode()
    assert "No strategy takes this rule set" in upload(engineer, text).text
    assert "needs the inputs E, CE" in upload(engineer, text, name="Forced", kind="thickness").text
    forced = RuleSetVersion.objects.get(rule_set__name="Forced")
    assert "needs the inputs E, CE" in act(forced, "try").text
    assert "Refused" in act(forced, "approve").text


def test_a_bad_file_is_refused_with_every_cause(engineer):
    page = upload(engineer, PRINTED.replace("PM,PS,ZE", "PM,XX,YY").encode(), kind="thickness").text
    assert "row 3: dU has no term XX" in page
    assert "row 3: dU has no term YY" in page
    assert not RuleSet.objects.filter(name="In").exists()
