"""The data folder and what lies in it. Naming a path creates nothing."""

import hashlib
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import platformdirs

LONGEST_SOCKET_PATH = 95


@dataclass(frozen=True)
class DataFolder:
    root: Path

    @classmethod
    def from_environment(cls) -> "DataFolder":
        chosen = os.environ.get("WEDMWEB_DATA") or platformdirs.user_data_dir("wedmweb")
        return cls(Path(chosen).expanduser().resolve())

    @property
    def database(self) -> Path:
        return self.root / "wedmweb.sqlite3"

    @property
    def secret_key(self) -> Path:
        return self.root / "secret-key"

    @property
    def static(self) -> Path:
        return self.root / "static"

    @property
    def run(self) -> Path:
        return self.root / "run"

    @property
    def redis_socket(self) -> Path:
        """In `run`, unless that path is too long for a socket or awkward in a URL."""
        path = self.run / "redis.sock"
        text = str(path)
        plain = text.isascii() and all(letter.isalnum() or letter in "/._-" for letter in text)
        if plain and len(text) <= LONGEST_SOCKET_PATH:
            return path
        digest = hashlib.sha256(os.fsencode(self.root)).hexdigest()[:16]
        temporary = min(tempfile.gettempdir(), "/tmp", key=len)
        return Path(temporary) / f"wedmweb-{digest}" / path.name
