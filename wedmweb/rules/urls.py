from django.urls import path

from wedmweb.rules import editor, views

urlpatterns = [
    path("", views.rule_sets, name="rule-sets"),
    path("import/", views.import_file, name="rule-import"),
    path("<int:pk>/", editor.version_page, name="rule-version"),
    path("<int:pk>/preview/", editor.preview_edit, name="rule-preview"),
    path("<int:pk>/save/", editor.save, name="rule-save"),
    path("<int:pk>/copy/", views.copy, name="rule-copy"),
    path("<int:pk>/approve/", views.approve, name="rule-approve"),
    path("<int:pk>/retire/", views.retire, name="rule-retire"),
    path("<int:pk>/roll-back/", views.roll_back, name="rule-roll-back"),
    path("<int:pk>/discard/", views.discard, name="rule-discard"),
    path("<int:pk>/diff/", views.diff, name="rule-diff"),
    path("<int:pk>/export.<slug:ending>", views.export, name="rule-export"),
]
