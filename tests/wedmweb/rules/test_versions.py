import pytest
from django.db.models import ProtectedError

from controllers import fuzzy
from wedmweb.rules.built_in import store_built_in
from wedmweb.rules.models import RuleSetVersion


def test_the_built_in_sets_are_stored_once_and_approved():
    store_built_in()
    stored = {version.rule_set.name: version for version in RuleSetVersion.objects.all()}
    assert RuleSetVersion.objects.filter(state="approved").count() == len(fuzzy.BUILT_IN)
    assert all(stored[name].load() == fuzzy.load(name) for name in fuzzy.BUILT_IN)


def test_an_approved_version_cannot_change_or_go_while_a_job_names_it(job):
    version = job.rule_versions.get()
    version.document["gains"]["GE1"] = 1
    with pytest.raises(ValueError, match="make a new version"):
        version.save()
    with pytest.raises(ProtectedError):
        version.delete()


def test_a_release_with_other_rules_adds_a_version_and_the_job_keeps_its_own(job):
    version = job.rule_versions.get()
    version.document["gains"]["GE1"] = 1
    job.rule_versions.update(document=version.document)
    store_built_in()
    assert [each.number for each in version.rule_set.versions.all()] == [2, 1]
    assert job.cut().strategy.rules["power"].gains["GE1"] == 1
