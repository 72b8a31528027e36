"""The constants of a simulated die sinker. docs/models.md says what each one does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SinkerConstants:
    # Fitted by tools/fit_sinker.py.
    removal_um_s: float = 3.303
    removal_current_power: float = 2.475
    debris_per_s: float = 0.6

    # Chosen. Currents are relative to `reference_current_a`.
    reference_current_a: float = 15.0
    open_voltage_v: float = 120.0
    spark_voltage_v: float = 25.0
    arc_voltage_v: float = 18.0
    spark_gap_um: float = 50.0
    gap_current_power: float = 0.4
    ignition_delay_us: float = 20.0
    delay_growth: float = 0.2
    drive_lag_s: float = 0.006
    debris_reach: float = 0.2
    clearing_per_s: float = 2.0
    clearing_depth_mm: float = 2.0
    jump_mm_min: float = 600.0
    jump_pumping: float = 6.0
    arc_debris: float = 1.0
    arc_transition: float = 0.08
    hot_spot_gain: float = 1.0
    hot_spot_cooling_us: float = 2000.0
    carbon_per_s: float = 0.3
    carbon_cleaning_per_s: float = 1.0
    carbon_washing: float = 60.0
    carbon_arcing: float = 1.0
