"""A scenario's results over seeds."""

from collections import defaultdict

from controllers.quantities import Values
from machines.simulator.scenarios import simulate


def over_seeds(scenario: str, chosen: Values, seeds: int) -> dict[str, list[float]]:
    """Each figure's values. A run that never settled counts with its whole length."""
    values = defaultdict(list)
    for seed in range(seeds):
        figures = simulate(scenario, chosen, seed).figures
        for name, value in figures.items():
            values[name].append(float(figures["simulated_s"] or 0.0) if value is None else value)
    return values
