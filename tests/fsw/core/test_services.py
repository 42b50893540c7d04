import numpy as np

from fsw.interface import Actuators
from fsw.native import NativeController, Services
from fsw.packets import codec
from tests.fsw.plans import packets_of, send, sensors, spin


def housekeeping_ticks(core, ticks):
    for tick in ticks:
        core.step(sensors(tick))
    return [one.tick for one in send(core, []) if one.name == "housekeeping"]


def test_housekeeping_follows_its_period_and_its_switch():
    core = NativeController()
    assert housekeeping_ticks(core, range(130)) == [0, 64, 128]
    send(core, [codec.telecommand("housekeeping_period", period_ticks=5)])
    assert housekeeping_ticks(core, range(130, 141)) == [130, 135, 140]
    send(core, [codec.telecommand("housekeeping_disable")])
    assert housekeeping_ticks(core, range(141, 150)) == []
    send(core, [codec.telecommand("housekeeping_enable")])
    assert housekeeping_ticks(core, range(150, 152)) == [150]


def test_housekeeping_holds_the_last_tick_and_the_counts_of_commands():
    core, packets = NativeController(), packets_of(spin(3))
    command = core.step(sensors(7))
    send(core, [*packets, b"junk"])
    [report] = send(core, [codec.telecommand("housekeeping_once", acknowledge=0)])
    counts = [report.fields[name] for name in ("commands_done", "commands_refused", "plan_pieces")]
    assert (report.tick, counts) == (7, [len(packets), 1, 3])
    assert report.fields["gimbal_rate_rad_s"] == tuple(command.gimbal_rate_rad_s)
    assert report.fields["attitude"] == tuple(sensors(7).attitude)


def test_too_many_events_in_a_tick_are_reported_as_lost():
    core = Services()
    core.publish(sensors(1), Actuators(np.zeros(4)), 20 * [("rate_stale", 0, 0)])
    *kept, loss = codec.events(core.telemetry())
    assert (len(kept), loss.name, loss.actual) == (16, "events_lost", 20)


def test_a_plan_that_is_already_over_says_so():
    core = NativeController()
    core.step(sensors(1000))
    core.telemetry()
    for packet in packets_of(spin(2)):
        core.telecommand(packet)
    assert [event.name for event in codec.events(core.telemetry())] == ["plan_activated", "plan_expired"]
