import signal
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from wedmweb.core.management.base import PlainCommand
from wedmweb.launcher import preparation
from wedmweb.launcher.stack import Stack


class Command(PlainCommand):
    help = "Run everything: Redis, the workers and the web server."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free one")
        parser.add_argument("--bind", default="127.0.0.1", metavar="HOST")
        parser.add_argument("--no-demo", action="store_true", help="start with an empty floor")

    def handle(self, *args: Any, port: int, bind: str, no_demo: bool, **options: Any) -> None:
        folder = settings.FOLDER
        with preparation.claimed(folder), preparation.listen(bind, port) as listener:
            hosts = preparation.host_names(bind, listener)
            stack = Stack(folder, listener, hosts)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, lambda *_: setattr(stack, "stopping", True))
            self._say(f"Starting wedmweb, with its data in {folder.root}")
            # Said at once: a generated password must be seen even if the start then fails.
            if first_login := preparation.prepare_data(folder, with_demo=not no_demo):
                self._say(f"First login: {first_login}")
            try:
                stack.start()
                if not stack.stopping:
                    host = "localhost" if bind in ("0.0.0.0", "::") else hosts[0]
                    self._say(f"Ready at http://{host}:{listener.getsockname()[1]}/ (Ctrl-C stops)")
                stack.watch()
            finally:
                stack.stop()
        self._say("Stopped.")

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
