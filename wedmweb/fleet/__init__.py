"""Machines, their loops as Celery tasks, and the live feed."""
