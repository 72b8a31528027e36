"""The constants of a simulated wire machine. docs/models.md says what each one does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WireConstants:
    # Published (Liao and Woo, 2000).
    supply_voltage_v: float = 220.0
    current_slope_a_us: float = 380.0

    # Fitted by tools/fit_wire_plant.py.
    specific_energy_j_mm3: float = 2308.0
    overcut_per_on_time_mm_us: float = 0.05101
    ignition_delay_us: float = 2.961

    # Fitted by tools/fit_corners.py.
    lag_um: float = 77.95
    lag_speed_power: float = 0.8252
    lag_thickness_power: float = 0.4225
    lag_angle_power: float = 1.952
    edge_um: float = 11.15
    tip_um: float = 0.8205
    tip_power: float = 3.555
    edge_duty_power: float = 0.9613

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
    flushing: float = 1.0
    step_flush_loss: float = 1.2
    step_fade_mm: float = 1.0
    debris_um: float = 2.0
    debris_clearing_s: float = 1.0
    wire_cooling_s: float = 3.0
    wire_limit_w_per_mm: float = 23200.0
    retract_short_ratio: float = 0.6
    retract_after_s: float = 0.3
    retract_mm: float = 0.03
    retract_mm_min: float = 6.0
    corner_response_s: float = 0.4
