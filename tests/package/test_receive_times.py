"""The kernel's receive stamps. No change of the wall clock may make one early."""

import socket
import sys
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bumpex.receive_times import StampedReader, enable_receive_stamps
from tests.support.live_server import wait_for

SECOND_NS = 10**9


class Clocks:
    """Each reading takes 20 ns."""

    def __init__(self):
        self.time_ns, self.offset_ns = 100 * SECOND_NS, 1_700_000_000 * SECOND_NS
        self.reader = StampedReader(self.now_ns, self.wall_ns)

    def now_ns(self):
        self.time_ns += 20
        return self.time_ns

    def wall_ns(self):
        return self.now_ns() + self.offset_ns

    def arrive(self):
        """Returns when it is, and the kernel's stamp."""
        self.time_ns += 1000
        return self.time_ns, self.time_ns + self.offset_ns


@pytest.fixture
def connection():
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as sender,
        listener.accept()[0] as receiver,
    ):
        yield sender, receiver


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux stamps TCP")
def test_bytes_that_wait_in_the_kernel_keep_their_time_of_arrival(connection):
    (sender, receiver), reader = connection, StampedReader()
    enable_receive_stamps(receiver)

    def is_stamped():  # The kernel takes a moment to start.
        sent_ns = time.monotonic_ns()
        sender.send(b"x")
        time.sleep(0.005)
        read_ns = time.monotonic_ns()
        data, arrived_ns = reader.read(receiver, 10)
        assert data == b"x" and arrived_ns >= sent_ns
        return arrived_ns < read_ns

    wait_for(is_stamped, "a stamp")


def test_with_no_stamp_it_is_the_time_of_the_read(connection):
    (sender, receiver), reader = connection, StampedReader()
    sender.send(b"x")
    read_ns = time.monotonic_ns()
    assert reader.read(receiver, 10)[1] >= read_ns
    assert reader.unstamped_reads == 1


@given(st.lists(st.sampled_from([0, 0, 0, 100, -100, 10**5, -(10**5), 10**13, -(10**13)])))
def test_no_step_of_the_wall_clock_makes_a_stamp_early(steps_ns):
    clocks, waiting = Clocks(), []
    for step_ns in steps_ns:
        waiting += [clocks.arrive(), clocks.arrive()]
        clocks.time_ns += 300_000
        clocks.offset_ns += step_ns
        arrived_ns, stamp_ns = waiting.pop(0)
        assert arrived_ns <= clocks.reader.to_monotonic_ns(stamp_ns) <= clocks.time_ns


def test_stamps_are_exact_again_after_a_step():
    clocks = Clocks()
    clocks.offset_ns += SECOND_NS
    clocks.reader.to_monotonic_ns(clocks.arrive()[1])
    arrived_ns, stamp_ns = clocks.arrive()
    clocks.time_ns += 300_000
    assert 0 <= clocks.reader.to_monotonic_ns(stamp_ns) - arrived_ns <= 20


def test_a_process_with_a_false_wall_clock_uses_the_time_of_the_read():
    clocks = Clocks()
    assert clocks.reader.to_monotonic_ns(clocks.arrive()[1] - 3600 * SECOND_NS) == clocks.time_ns
