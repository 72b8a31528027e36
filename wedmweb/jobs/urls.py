from django.urls import path

from wedmweb.jobs import views

urlpatterns = [
    path("", views.jobs, name="jobs"),
    path("new/", views.edit_job, name="job-new"),
    path("<int:pk>/", views.job, name="job"),
    path("<int:pk>/rules/", views.rules, name="job-rules"),
    path("<int:pk>/edit/", views.edit_job, name="job-edit"),
    path("<int:pk>/cancel/", views.cancel, name="job-cancel"),
]
