import pytest

from tests.stack.shop import FormDefaults
from wedmweb.rules.models import RuleSetVersion


@pytest.fixture
def engineer(client_of):
    return client_of("engineer")


@pytest.fixture
def draft_of(engineer):
    def make(source="thickness", name="Mine"):
        if isinstance(source, str):
            source = RuleSetVersion.objects.get(rule_set__name=source)
        engineer.post(f"/rules/{source.pk}/copy/", {"name": name, "reason": "A test"})
        return RuleSetVersion.objects.latest("pk")

    return make


@pytest.fixture
def form_of(engineer):
    """What a browser without scripts would post from the version's page."""
    return lambda version: FormDefaults(engineer.get(version.get_absolute_url()).text).values


@pytest.fixture
def save(engineer, form_of):
    def post(version, changes, form=None):
        response = engineer.post(f"/rules/{version.pk}/save/", (form or form_of(version)) | changes)
        version.refresh_from_db()
        return response

    return post


@pytest.fixture
def act(engineer):
    def post(version, action, **data):
        response = engineer.post(
            f"/rules/{version.pk}/{action}/", {"revision": version.revision} | data, follow=True
        )
        if action != "discard":
            version.refresh_from_db()
        return response

    return post
