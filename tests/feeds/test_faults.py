"""What each line carries while a fault is set."""

from collections import Counter

import pytest

from bumpex.feeds.faults import PacketFault, PacketFaultInjector


def carried(faults_by_line, packets="1234"):
    """Returns what lines A and B carry.

    In `packets`, a digit is a data packet, "h" is a heartbeat, and "!" clears line A's faults.
    """
    sent = []
    faults = PacketFaultInjector(
        lambda name, packet: sent.append((name, chr(packet[0]))), Counter()
    )
    for line, fault in faults_by_line:
        faults.add(line, fault)
    for each in packets:
        if each == "!":
            faults.clear("xdp_a")
        else:
            faults.send("xdp", each.encode() * (16 if each == "h" else 41))
    return [
        "".join(label for name, label in sent if name in ("xdp", line))
        for line in ("xdp_a", "xdp_b")
    ]


@pytest.mark.parametrize(
    ("fault", "packets", "line_a"),
    [
        (PacketFault("drop", 2, skip=1), "1h2h34", "1hh4"),
        (PacketFault("drop", None), "1h2!3h", "3h"),
        (PacketFault("repeat", 1), "h12", "h112"),
        (PacketFault("reorder", 1), "123", "213"),
        (PacketFault("reorder", None), "12345!6", "214356"),
        (PacketFault("reorder", 1), "1h2", "h12"),
    ],
)
def test_a_fault_on_one_line_leaves_the_other_alone(fault, packets, line_a):
    assert carried([("xdp_a", fault)], packets) == [line_a, packets.replace("!", "")]


def test_the_faults_of_a_line_apply_one_after_another():
    faults = [
        ("xdp_a", PacketFault("drop", 1)),
        ("xdp_a", PacketFault("repeat", 1)),
        ("xdp_b", PacketFault("drop", 3)),
    ]
    assert carried(faults) == ["2234", "4"]
