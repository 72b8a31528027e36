from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from wedmweb.core import views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("login/", LoginView.as_view(template_name="core/login.html"), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", views.change_password, name="password"),
    path("users/", views.users, name="users"),
    path("users/new/", views.edit_user, name="user-new"),
    path("users/<int:pk>/", views.edit_user, name="user-edit"),
]
