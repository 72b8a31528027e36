"""The kinds of link. A new one is a file here and an entry in `LINKS`."""

from machines.links.simulated import SimulatedLink

LINKS = {"simulated": SimulatedLink}
