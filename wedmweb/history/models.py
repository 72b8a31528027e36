from django.db import models


class Block(models.Model):
    """A stretch of one job's signals, packed by `wedmweb.history.packing`.

    Samples arrive in fragments of under a second. Sealing joins those into a raw block to each
    minute, with a roll-up beside it. `start` and `end` are Unix times.
    """

    class Kind(models.TextChoices):
        FRAGMENT = "fragment"
        RAW = "raw"
        ROLLUP = "rollup"

    job = models.ForeignKey("jobs.Job", models.PROTECT, related_name="blocks", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    start = models.FloatField()
    end = models.FloatField()
    format = models.PositiveSmallIntegerField()
    columns = models.JSONField()
    data = models.BinaryField()

    class Meta:
        indexes = [
            models.Index(fields=["job", "end"]),
            models.Index(fields=["job"], condition=models.Q(kind="fragment"), name="fragments"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} of job {self.job_id} from {self.start}"
