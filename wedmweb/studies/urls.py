from django.urls import path

from wedmweb.studies import rule_views, views

urlpatterns = [
    path("compare/", views.comparisons, name="comparisons"),
    path("compare/new/", views.new_comparison, name="comparison-new"),
    path("compare/<int:pk>/", views.comparison, name="comparison"),
    path("validation/", views.validation, name="validation"),
    path("validation/run/", views.validate, name="validate"),
    path("rules/<int:pk>/try/", rule_views.try_out, name="rule-try"),
    path("rules/<int:pk>/replay/", rule_views.replay, name="rule-replay"),
    path("rules/<int:pk>/tune/", rule_views.tune, name="rule-tune"),
    path("studies/<int:pk>/", rule_views.study, name="rule-study"),
    path("studies/<int:pk>/cancel/", views.cancel, name="study-cancel"),
]
