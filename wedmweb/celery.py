"""The Celery application. Loops use the queue `loops`; everything else, `work`."""

import os
import warnings

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "wedmweb.settings")
# The system checks import every view, which a worker has no use for.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

app = Celery("wedmweb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
