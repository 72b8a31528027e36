import math

import pytest

from machines.cuts import Control, plan_cut
from machines.link import Execution, LinkError
from machines.links.simulated import SimulatedLink
from machines.loop import Cause, Loop, RefusedError, State
from machines.programs import read_program
from machines.simulator.profiles import PROFILES
from machines.work import WireWork


class Bench(SimulatedLink):
    """The simulator, with its clock, its samples and the loop's permission in the test's hands."""

    def __init__(self, program="G1 X50.", position_mm=0.0, strategy="power", **chosen):
        self.now, self.allowed, self.written = 0.0, True, []
        self.tamper = lambda sample: sample
        super().__init__(PROFILES["wire"], seed=1, clock=lambda: self.now)
        self.loop = Loop(self, lambda: self.allowed)
        work = WireWork(read_program(program.encode()).path)
        self.cut = plan_cut(work, Control(strategy, chosen), PROFILES["wire"].limits)
        self.strategy = self.cut.strategy
        self.loop.load(self.cut, {"position_mm": position_mm})

    def read(self):
        self.sample = super().read()
        return self.tamper(self.sample)

    def write(self, command):
        self.written.append(command)
        super().write(command)

    def ticks(self, count):
        for _ in range(count):
            self.now += 0.06
            signals = self.loop.tick()
        return signals

    def cutting(self, ticks=100):
        self.loop.resume()
        self.ticks(ticks)
        return self


def lose_link(sample):
    raise LinkError("the cable is out")


TROUBLES = {
    "the cable is out": lose_link,
    "stopped changing": lambda sample: sample._replace(sequence=7),
    "no usable power_w": lambda s: s._replace(signals={**s.signals, "power_w": math.nan}),
    "no usable short_ratio": lambda sample: sample._replace(signals={"power_w": 5.0}),
    "ZeroDivisionError": lambda sample: 1 / 0,
}


@pytest.mark.parametrize("reason", TROUBLES)
def test_trouble_latches_a_hold_that_only_a_resume_lifts(reason):
    bench = Bench().cutting()
    bench.tamper = TROUBLES[reason]
    bench.ticks(10)
    assert (bench.loop.state, bench.loop.changes[-1].cause) == (State.HOLD, Cause.TRIPPED)
    assert reason in bench.loop.reason

    bench.tamper, bench.written = lambda sample: sample, []
    bench.ticks(50)
    assert (bench.loop.state, bench.sample.execution) == (State.HOLD, Execution.HOLD)
    assert bench.written == []
    assert bench.cutting(5).loop.state is State.CUTTING


def test_a_nan_from_the_strategy_never_reaches_the_machine():
    bench = Bench().cutting()
    bench.strategy.step, bench.written = lambda signals: {"feed_mm_min": math.nan}, []
    bench.ticks(3)
    assert (bench.loop.state, bench.written) == (State.HOLD, [])


def test_a_wild_strategy_is_slewed_and_clamped():
    bench = Bench().cutting()
    bench.strategy.step, bench.written = lambda signals: {"off_time_us": 1e9}, []
    bench.ticks(60)
    sent = [command["off_time_us"] for command in bench.written]
    assert sent[0] <= 24 + 100 * 0.06 + 0.8
    assert max(sent) == 80


def test_without_permission_nothing_is_sent_and_the_machine_holds_itself():
    bench = Bench().cutting()
    bench.allowed, bench.written = False, []
    bench.ticks(1)
    assert (bench.loop.state, bench.sample.execution) == (State.HOLD, Execution.CUTTING)
    bench.ticks(17)
    assert (bench.sample.execution, bench.written) == (Execution.HOLD, [])
    with pytest.raises(RefusedError, match="no longer owns"):
        bench.loop.resume()


def test_a_loop_that_wakes_late_finds_the_machine_held():
    bench = Bench().cutting()
    position_mm = bench.sample.signals["position_mm"]
    bench.now += 5
    assert bench.ticks(1)["position_mm"] == position_mm
    assert "no command for 1 s" in bench.loop.reason


def test_resuming_continues_from_the_same_place_and_settings():
    bench = Bench().cutting(1500)
    before = bench.written[-1]
    bench.loop.hold("Lunch")
    position_mm = bench.sample.signals["position_mm"]
    held = bench.ticks(100)
    assert (held["position_mm"], held["power_w"]) == (position_mm, 0)
    assert bench.cutting(1).written[-1] == pytest.approx(before, abs=0.01)


def test_a_cut_starts_where_it_is_told_and_ends_at_the_end_of_the_path():
    bench = Bench("G1 X2.\nG0 X9.\nG1 Y1.", position_mm=2.5)
    assert bench.ticks(1)["position_mm"] == 2.5
    bench.loop.resume()
    while bench.loop.state is State.CUTTING:
        signals = bench.ticks(1)
    assert (signals["position_mm"], bench.loop.changes[-1].cause) == (3, Cause.FINISHED)


def test_a_program_stop_holds_once_at_its_place():
    bench = Bench("G1 X0.2\nM00\nG1 X0.4").cutting(1000)
    assert bench.loop.reason == "Program stop (M00) at line 2"
    assert bench.ticks(1)["position_mm"] == 0.2
    assert bench.cutting(1000).loop.changes[-1].cause is Cause.FINISHED


def test_a_broken_wire_is_a_fault_until_someone_resumes():
    bench = Bench(power_ref_w=4000, on_time_us=0.9).cutting(3000)
    assert (bench.loop.state, bench.loop.reason) == (State.FAULT, "Wire break")
    assert bench.cutting(2).loop.state is State.CUTTING


def bench_in(state):
    if state is State.FAULT:
        return Bench(power_ref_w=4000, on_time_us=0.9).cutting(3000)
    bench = Bench()
    {State.IDLE: bench.loop.abort, State.CUTTING: bench.cutting, State.HOLD: list}[state]()
    return bench


ALLOWED = {
    (State.IDLE, "load"): State.HOLD,
    (State.CUTTING, "hold"): State.HOLD,
    (State.CUTTING, "abort"): State.IDLE,
    (State.HOLD, "resume"): State.CUTTING,
    (State.HOLD, "abort"): State.IDLE,
    (State.FAULT, "resume"): State.CUTTING,
    (State.FAULT, "abort"): State.IDLE,
}


@pytest.mark.parametrize("action", ["load", "hold", "resume", "abort"])
@pytest.mark.parametrize("state", State)
def test_every_request_from_every_state(state, action):
    bench = bench_in(state)
    arguments = {"load": [bench.cut], "hold": ["Asked"]}.get(action, [])
    if (state, action) in ALLOWED:
        getattr(bench.loop, action)(*arguments)
    else:
        with pytest.raises(RefusedError):
            getattr(bench.loop, action)(*arguments)
    assert bench.loop.state is ALLOWED.get((state, action), state)
