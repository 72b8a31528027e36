"""One inference on the 7×7 `thickness` table, beside three Python fuzzy libraries."""

import json
import random
import subprocess
import sys
from pathlib import Path
from typing import Any

import platformdirs

from controllers import fuzzy
from controllers.errors import InputError
from wedmweb.bench.peers import time_calls

# pyfuzzylite holds NumPy below 2, so the peers get an environment of their own.
PEER_PACKAGES = ("simpful", "pyfuzzylite", "scikit-fuzzy", "scipy", "networkx", "packaging")
POINTS = 50
AGREEMENT = 0.01


def measure() -> dict[str, Any]:
    python = _peer_python()
    rule_set, draw = fuzzy.load("thickness"), random.Random(0)
    points = [
        [draw.uniform(each.low, each.high) for each in rule_set.inputs] for _ in range(POINTS)
    ]
    task = json.dumps({"rule_set": fuzzy.to_document(rule_set), "points": points})
    peers = json.loads(_run([python, "-I", str(Path(__file__).with_name("peers.py"))], task))
    ours_us, ours = time_calls(lambda e, ce: rule_set.evaluate(e, ce)[0], points)

    for name, peer in peers.items():
        outputs = peer.pop("outputs")
        peer["largest_difference"] = max(abs(a - b) for a, b in zip(ours, outputs, strict=True))
        if peer.pop("same_method") and peer["largest_difference"] > AGREEMENT:
            raise InputError(f"{name} gives other outputs, so the times cannot be compared")
    fastest = min(peers, key=lambda name: peers[name]["inference_us"])
    return {
        "inference_us": ours_us,
        "fastest_peer": fastest,
        "times_faster": peers[fastest]["inference_us"] / ours_us,
        "peers": peers,
    }


def _peer_python() -> str:
    folder = platformdirs.user_cache_path("wedmweb") / f"peers-{sys.version.split()[0]}"
    python, ready = str(folder / "bin" / "python"), folder / "ready"
    if not ready.exists():
        print(f"Installing {', '.join(PEER_PACKAGES)} in {folder}", file=sys.stderr)
        _run([sys.executable, "-m", "venv", "--clear", str(folder)])
        _run([python, "-m", "pip", "install", "--quiet", *PEER_PACKAGES])
        ready.touch()
    return python


def _run(command: list[str], text: str = "") -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"{' '.join(command)} failed: {done.stderr[-1000:]}")
    return done.stdout
