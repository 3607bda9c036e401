"""A slow machine can only make these waits longer, so none of this depends on speed."""

import asyncio
import sys
import time

import pytest

from bumpex.server.core.clocks import SystemClock
from bumpex.server.core.delay_line import NEVER, DelayLine, DelayPath
from bumpex.server.runtime.timers import LoopTimer, TimerFd
from bumpex.server.runtime.wakeup_timer import WakeupLead, WakeupTimer

LEG_NS = 350_000


def test_no_round_trip_and_no_leg_is_early(server):
    server.post("/api/away/quote", symbol="ABCD", venue="ARCX", ask="10.05", ask_size=10_000)
    with server.client() as client:
        for number in range(100):
            start_ns = time.monotonic_ns()
            client.send("1", {112: number})
            assert client.receive()[112] == str(number)
            assert time.monotonic_ns() - start_ns >= 2 * LEG_NS

            start_ns = time.monotonic_ns()
            client.order(str(number), "buy", "ABCD", 100, "10.05")
            assert client.receive()[39] == "0"
            assert time.monotonic_ns() - start_ns >= 2 * LEG_NS
            assert client.receive()[39] == "2"
            assert time.monotonic_ns() - start_ns >= 4 * LEG_NS
        client.order("rests", "buy", "ABCD", 100, "10.00")
        client.receive()
    paths = server.get("/api/delay")
    assert len(paths) == 5
    assert paths["to_away_market"]["count"] == paths["from_away_market"]["count"] == 100
    for path in paths.values():
        assert 350 == path["target"] <= path["min"] <= path["p50"] <= path["p99"] <= path["max"]


class Sleeper:
    next_timer_ns = NEVER

    def __init__(self):
        self.delay = DelayLine(SystemClock(), dict.fromkeys(DelayPath, LEG_NS), 0)

    def run(self):
        self.delay.send_queue.release_one()


@pytest.mark.parametrize("timer", [LoopTimer, TimerFd][: 1 + (sys.platform == "linux")])
async def test_each_timer_wakes_the_exchange_and_never_early(timer):
    sleeper, released = Sleeper(), asyncio.Queue()
    waker = WakeupTimer(sleeper, released.put_nowait, 0, timer)
    path = sleeper.delay.paths[DelayPath.TO_MEMBER]
    for extra_ns in [0, 10_000_000] * 10:
        from_ns = time.monotonic_ns() + extra_ns
        sleeper.delay.send_queue.enqueue(
            path, from_ns, lambda: released.put_nowait(time.monotonic_ns())
        )
        waker.rearm()
        assert await asyncio.wait_for(released.get(), 60) >= from_ns + LEG_NS
    waker.close()


@pytest.mark.parametrize(("gap_s", "stays_awake"), [(59, True), (60, False)])
async def test_it_stays_awake_only_for_a_steady_stream(gap_s, stays_awake):
    sleeper, turns = Sleeper(), []
    sleeper.run = lambda: turns.append(1)
    waker = WakeupTimer(sleeper, pytest.fail, 0, stay_awake_ns=60 * 10**9)
    now_ns = time.monotonic_ns()
    for heard_ns in now_ns - gap_s * 10**9, now_ns:
        waker.on_client_input(heard_ns)
    waker.rearm()
    for _ in range(10):
        await asyncio.sleep(0)
    waker.close()
    assert len(turns) == (10 if stays_awake else 0)


async def test_it_sleeps_again_once_the_stream_has_stopped():
    sleeper, turns = Sleeper(), []
    sleeper.run = lambda: turns.append(1)
    waker = WakeupTimer(sleeper, pytest.fail, 0, stay_awake_ns=5_000_000)
    for ago_ns in 6_000_000, 5_000_000:
        waker.on_client_input(time.monotonic_ns() - ago_ns)
    waker.rearm()
    await asyncio.sleep(0)
    waker.close()
    assert not turns


def test_the_lead_follows_how_late_the_timer_is():
    lead = WakeupLead(100_000, min_ns=0)
    for lateness_ns in (200_000, 40_000):
        for _ in range(1000):
            lead.observe(lateness_ns)
        assert lateness_ns < lead.ns < lateness_ns + 50_000
