from django.urls import path

from wedmweb.studies import views

urlpatterns = [
    path("compare/", views.comparisons, name="comparisons"),
    path("compare/new/", views.new_comparison, name="comparison-new"),
    path("compare/<int:pk>/", views.comparison, name="comparison"),
    path("validation/", views.validation, name="validation"),
    path("validation/run/", views.validate, name="validate"),
    path("studies/<int:pk>/cancel/", views.cancel, name="study-cancel"),
]
