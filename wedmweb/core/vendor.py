"""Third-party scripts, served from their Python packages under names that carry a version."""

from collections.abc import Iterator
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

SCRIPTS = {
    "plotly": ("plotly", "plotly/package_data/plotly.min.js"),
}


@cache
def locate(script: str) -> tuple[str, Path]:
    """The script's name among the static files, and its file."""
    package_name, inside = SCRIPTS[script]
    package = distribution(package_name)
    file = Path(str(package.locate_file(inside)))
    return f"vendor/{package_name}-{package.version}/{file.name}", file


class VendorFinder(BaseFinder):
    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        found = [str(file) for name, file in map(locate, SCRIPTS) if name == path]
        return found[0] if found and not find_all else found

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        for name, file in map(locate, SCRIPTS):
            storage = FileSystemStorage(location=file.parent)
            storage.prefix = name.rpartition("/")[0]  # type: ignore[attr-defined]
            yield file.name, storage
