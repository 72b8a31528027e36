from django.urls import path, re_path

from wedmweb.fleet import consumers, views

urlpatterns = [
    path("", views.floor, name="floor"),
    path("machines/", views.machines, name="machines"),
    path("machines/new/", views.edit_machine, name="machine-new"),
    path("machines/<int:pk>/", views.machine, name="machine"),
    path("machines/<int:pk>/activity/", views.activity, name="machine-activity"),
    path("machines/<int:pk>/edit/", views.edit_machine, name="machine-edit"),
]

socket_patterns = [
    path("ws/floor/", consumers.FloorConsumer.as_asgi()),
    path("ws/machines/<int:pk>/", consumers.MachineConsumer.as_asgi()),
    re_path("", consumers.NoSuchSocket.as_asgi()),
]
