"""Reading pcap and pcapng files that are packed by hand, and writing pcap files."""

import struct
from contextlib import suppress
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.feeds.pcap import BadCapture, Datagram, PcapWriter, read_pcap

HELLO = Datagram(1_500_904_800_123_456_789, ("239.255.35.1", 35001), b"hello", ("10.0.0.1", 9))
IP = bytes.fromhex("45000021 00000000 40110000 0a000001 efff2301 000988b9 000d0000") + b"hello"
ETHERNET = bytes(12) + b"\x08\x00" + IP


def pcap(*frames, link=1, order="<", magic=0xA1B23C4D, fraction=123_456_789):
    header = struct.pack(f"{order}IHHiIII", magic, 2, 4, 0, 0, 65535, link)
    record = struct.Struct(f"{order}IIII")
    return header + b"".join(
        record.pack(1_500_904_800, fraction, len(frame), len(frame)) + frame for frame in frames
    )


def pcapng(order):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(f"{order}I", 12 + len(body))
        return struct.pack(f"{order}I", kind) + size + body + size

    def packet(interface, ticks, frame):
        head = (interface, ticks >> 32, ticks % 2**32, len(frame), len(frame))
        return block(6, struct.pack(f"{order}5I", *head) + frame)

    return b"".join(
        [
            block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1)),
            block(1, struct.pack(f"{order}HHI", 1, 0, 0)),
            block(1, struct.pack(f"{order}HHIHHB3xI", 101, 0, 0, 9, 1, 9, 0)),
            block(5, bytes(12)),
            packet(1, HELLO.time_ns, IP),
            packet(0, HELLO.time_ns // 1000, ETHERNET),
        ]
    )


def read(content):
    return list(read_pcap(BytesIO(content)))


def write(*datagrams):
    file = BytesIO()
    writer = PcapWriter(file)
    for datagram in datagrams:
        writer.write(datagram)
    assert writer.size_bytes == file.tell()
    return file.getvalue()


def ones_complement_sum(data):
    return sum(struct.unpack(f">{len(data) // 2}H", data)) % 0xFFFF


@pytest.mark.parametrize(
    ("link", "frame"),
    [
        (1, ETHERNET + bytes(13)),
        (1, bytes(12) + bytes.fromhex("88a80001 81000002 0800") + IP),
        (113, bytes(14) + b"\x08\x00" + IP),
        (276, b"\x08\x00" + bytes(18) + IP),
        (0, b"\2\0\0\0" + IP),
        (101, IP),
    ],
)
def test_link_layers(link, frame):
    assert read(pcap(frame, link=link)) == [HELLO]


@pytest.mark.parametrize("order", "<>")
def test_times_are_exact_in_every_container(order):
    in_microseconds = HELLO._replace(time_ns=1_500_904_800_123_456_000)
    assert read(pcap(ETHERNET, order=order)) == [HELLO]
    assert read(pcap(ETHERNET, order=order, magic=0xA1B2C3D4, fraction=123_456)) == [
        in_microseconds
    ]
    assert read(pcapng(order)) == [HELLO, in_microseconds]


def test_other_protocols_are_skipped():
    arp, tcp = bytes(12) + b"\x08\x06" + bytes(28), ETHERNET[:23] + b"\6" + ETHERNET[24:]
    assert read(pcap(arp, tcp, b"", ETHERNET)) == [HELLO]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b"", "not a pcap"),
        (pcap(ETHERNET)[:-1], "ends in the middle"),
        (pcapng("<")[:-1], "ends in the middle"),
        (pcap() + b"\xff" * 16, "claims to be 4294967295 bytes"),
        (pcap(ETHERNET, link=105), "link type 105"),
    ],
)
def test_a_bad_file_says_what_is_wrong(content, error):
    with pytest.raises(BadCapture, match=error):
        read(content)


def test_a_written_frame_is_valid():
    frame = write(HELLO)[40:]
    assert (len(frame), frame[:6].hex(":"), frame[12:14]) == (60, "01:00:5e:7f:23:01", b"\x08\x00")
    ip, udp = frame[14:34], frame[34:48]
    assert (ip[:10], ip[12:], udp[:6]) == (IP[:10], IP[12:20], IP[20:26])
    assert ones_complement_sum(ip) == 0
    assert ones_complement_sum(ip[12:] + b"\0\x11\0\x0d" + udp) == 0


ADDRESS = st.tuples(st.ip_addresses(v=4).map(str), st.integers(0, 65535))
TIME = st.integers(0, 2**32 * 10**9 - 1)


@given(st.lists(st.builds(Datagram, TIME, ADDRESS, st.binary(), ADDRESS), max_size=4))
def test_what_is_written_reads_back(datagrams):
    assert read(write(*datagrams)) == datagrams


@settings(max_examples=400)
@given(
    st.sampled_from([pcap(ETHERNET, ETHERNET), pcapng("<")]),
    st.integers(0, 999),
    st.binary(max_size=2),
)
def test_a_damaged_file_raises_nothing_but_bad_capture(content, position, damage):
    position %= len(content)
    with suppress(BadCapture):
        assert len(read(content[:position] + damage + content[position + len(damage) :])) <= 2
