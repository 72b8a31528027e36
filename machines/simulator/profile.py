"""The constants of a simulated wire machine. docs/models.md says where each comes from."""

from dataclasses import dataclass

from machines.guard import Limit, Limits


@dataclass(frozen=True)
class WireProfile:
    limits: Limits

    # Published (Liao and Woo, 2000).
    supply_voltage_v: float = 220.0
    current_slope_a_us: float = 380.0

    # Fitted by tools/fit_wire_plant.py.
    specific_energy_j_mm3: float = 2308.0
    overcut_per_on_time_mm_us: float = 0.05101
    ignition_delay_us: float = 2.961

    # Chosen.
    open_voltage_v: float = 110.0
    spark_voltage_v: float = 25.0
    overcut_mm: float = 0.02
    delay_growth_um: float = 25.0
    short_gap_um: float = 22.0
    abnormal_gap_um: float = 36.0
    transition_um: float = 14.0
    start_gap_um: float = 80.0
    gap_noise_um: float = 1.0
    gap_noise_time_s: float = 0.1
    wire_cooling_s: float = 1.0
    wire_limit_w_per_mm: float = 12800.0


WIRE_MACHINE = WireProfile(
    limits={
        "feed_mm_min": Limit(low=0.0, high=20.0, step=0.001, slew_per_s=20.0),
        "off_time_us": Limit(low=3.2, high=80.0, step=1.6, slew_per_s=40.0),
        "on_time_us": Limit(low=0.1, high=0.9, step=0.1, slew_per_s=1.0),
    }
)
