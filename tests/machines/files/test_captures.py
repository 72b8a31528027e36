import pytest

from controllers.errors import InputError
from machines.files.captures import read_capture


def table(header, row="{t}e-8,{v},{i}", count=12):
    rows = (row.format(t=2 * n, v=100 + n, i=n) for n in range(count))
    return "\n".join([header, *rows]).encode()


@pytest.mark.parametrize(
    "data",
    [
        table("time_s,voltage_v,current_a"),
        table("a,b,c"),
        table("Current [mA];Time (ns);Gap voltage", "{i}000,0;{t}0;{v}"),
        table("Model,MSO44\nRecord Length,12\nLabel,gap,probe\n\nTIME,CH1,CH2"),
        table("Time,Channel A,Channel B\n(ns),(V),(A)", "{t}0,{v},{i}"),
        table("X,CH1,CH2,\nSecond,Volt,Volt,", "{t}e-8,{v},{i},"),
        table("t,v,i,Remarks", "{t}e-8,{v},{i},fine"),
        table("n,t,u,i", "7,{t}e-8,{v},{i}"),
    ],
)
def test_instruments_layouts_give_the_same_capture(data):
    voltage, current, period_s = read_capture(data)
    assert (voltage[-1], current[-1], period_s) == (111, 11, pytest.approx(2e-8))


def test_a_rate_and_probe_scales_can_be_given():
    capture = read_capture(table("v,i", "{v},{i}"), rate_mhz=50, voltage_scale=2, current_scale=10)
    assert (capture.voltage[0], capture.current[1], capture.period_s) == (200, 10, 2e-8)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (table("v,i", "{v},{i}"), "give the sampling rate"),
        (table("t,i,b"), "cannot tell time, voltage and current"),
        (table("t,v,i", "{t},{v},{i}"), "name its unit"),
        (table("t,v,i").replace(b"10e-8,105,5\n", b""), "goes from 8e-08 s to 1.2e-07 s"),
        (table("t,v,i").replace(b"105", b"clip"), "row 7, column v"),
        (table("t,v,i").replace(b"100", b"clip"), "row 2, column v"),
        (table("t,v,i", count=3), "at least 10 rows"),
    ],
)
def test_a_capture_that_cannot_be_trusted_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_capture(data)
