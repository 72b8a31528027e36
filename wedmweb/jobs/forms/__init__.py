"""The job form, and the two halves of it that the compare page uses too."""

from wedmweb.jobs.forms.job import JobForm

__all__ = ["JobForm"]
