"""Checks that this machine holds the delay, by comparing an exchange with it to one without."""

from contextlib import ExitStack
from typing import Literal, NamedTuple

import msgspec

from bumpex.answers import PathDelay
from bumpex.control import ControlClient
from bumpex.server.tools.bench.load_client import LoadClient
from bumpex.server.tools.bench.round_trips import interleaved_round_trips, percentile
from bumpex.server.tools.bench.server_process import ServerProcess, config_text

TOLERANCE_US = 25
"""The allowed error in the median of one leg, and in the median that the two legs add."""
ROUGH_TOLERANCE_US = 150
"""Cold caches alone can put a round trip this far out on a virtual machine."""
DelayVerdict = Literal["holds", "roughly", "unsteady", "early"]


class RoundTripStats(NamedTuple):
    """Round-trip times in microseconds."""

    least: float
    median: float
    p99: float

    @classmethod
    def from_samples(cls, trips_us: list[float]) -> RoundTripStats:
        return cls(*(round(percentile(trips_us, percent), 1) for percent in (0, 50, 99)))


class DelayCheck(NamedTuple):
    delay_us: int
    delayed: RoundTripStats
    direct: RoundTripStats
    paths: dict[str, PathDelay]
    """The exchange's own delay statistics, for each path that carried a message."""
    sip: PathDelay | None = None
    """The same for the SIP's data, which is not delayed."""
    processing_us: int = 0

    @property
    def added_us(self) -> float:
        return round(self.delayed.median - self.direct.median, 1)

    @property
    def verdict(self) -> DelayVerdict:
        paths = self.paths.values()
        if self.delayed.least < 2 * self.delay_us + self.processing_us or any(
            (path.min or 0) < path.target for path in paths
        ):
            return "early"
        off_us = abs(self.added_us - 2 * self.delay_us)
        if off_us > ROUGH_TOLERANCE_US or any(
            (path.p50 or 0) > path.target + TOLERANCE_US for path in paths
        ):
            return "unsteady"
        return "holds" if off_us <= TOLERANCE_US else "roughly"


def measured_paths(control: ControlClient) -> dict[str, PathDelay]:
    """The statistics of each path that has carried a message, and the SIP's as `to_sip`."""
    paths = control.delay() | {"to_sip": msgspec.convert(control.get("/api/delay/sip"), PathDelay)}
    return {name: path for name, path in paths.items() if path.count}


def check_delay(
    delay_us: int, orders: int, rate: int, processing_us: int | None = None
) -> DelayCheck:
    options = [] if processing_us is None else [f"--processing-us={processing_us}"]
    with ExitStack() as stack:
        delayed, direct = (
            stack.enter_context(ServerProcess(config_text(), f"--delay-us={us}", *options))
            for us in (delay_us, 0)
        )
        clients = {
            each: stack.enter_context(LoadClient(each.wait_until_ready().fix_port))
            for each in (delayed, direct)
        }
        trips_us = interleaved_round_trips(clients, orders, rate)
        paths, server = measured_paths(delayed.control), delayed.control.server()
    sip = paths.pop("to_sip", None)
    return DelayCheck(
        delay_us,
        RoundTripStats.from_samples(trips_us[delayed]),
        RoundTripStats.from_samples(trips_us[direct]),
        paths,
        sip,
        server.processing_us,
    )
