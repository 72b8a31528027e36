from django.urls import path

from wedmweb.pulses import views

urlpatterns = [
    path("", views.capture_list, name="captures"),
    path("upload/", views.upload, name="capture-upload"),
    path("<int:pk>/", views.capture, name="capture"),
    path("<int:pk>/delete/", views.delete, name="capture-delete"),
]
