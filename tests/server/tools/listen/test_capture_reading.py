"""`bumpex feed --read` on older editions, and on captures from which something is missing."""

import gzip
import io
import json
import struct
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from bumpex.feeds.pcap import Datagram, PcapWriter
from bumpex.feeds.pcap.frames import to_ethernet
from bumpex.server.cli.feed import feed

A, B = ("239.255.35.1", 35001), ("239.255.35.2", 35002)
JULY_2017, JULY_2023, JULY_2026 = (
    int(datetime(year, 7, 24, 15, tzinfo=UTC).timestamp()) for year in (2017, 2023, 2026)
)
QUOTE = struct.pack(
    ">11s3sQIQI8s8x7s", b"BACpA      ", b"0R ", 20_000_000, 3, 20_020_000, 5, b" " * 8, b" A0   G"
)
BANDS = struct.pack(">11ssQQQ8x6s", b"ACME       ", b"0", 0, 22_000_000, 18_000_000, b"F  A0B")
MAPPING = struct.pack("<I12sHBcBc18x", 1, b"ACME", 9, 1, b"A", 4, b"C")
TIME_REFERENCE = struct.pack("<III", 1, 0, JULY_2017)


def block(seq, *messages, version=2, second=JULY_2017, transaction=0, feed_letter=b"Q"):
    """A CTA block whose messages have no time of their own."""
    body = b"".join(
        struct.pack(">H3s9xI8x", 26 + len(body), name + b"A", transaction) + body
        for name, body in messages
    )
    body += bytes(len(body) % 2)
    size, count = 20 + len(body), len(messages)
    header = struct.pack(">BHccIBII", version, size, feed_letter, b"O", seq, count, second, 0)
    return header + struct.pack(">H", sum(header + body)) + body


def packet(seq, *messages):
    body = b"".join(struct.pack("<HH", 4 + len(body), kind) + body for kind, body in messages)
    return struct.pack("<HBBIII", 16 + len(body), 11, len(messages), seq, JULY_2017, 0) + body


OPENING = packet(1, (3, MAPPING), (2, TIME_REFERENCE))


def delete(order_id):
    return 102, struct.pack("<IIIQx", 0, 1, 1, order_id)


def capture(*packets):
    """Takes payloads for line A, or pairs of an address and a payload."""
    writer = PcapWriter(file := io.BytesIO())
    for each in packets:
        writer.write(Datagram(JULY_2017 * 10**9, *((A, each) if isinstance(each, bytes) else each)))
    return file.getvalue()


def capture_of_frames(*frames):
    records = (struct.pack("<4I", JULY_2017, 0, len(each), len(each)) + each for each in frames)
    return capture() + b"".join(records)


def fragments(payload, at=24):
    frame = to_ethernet(Datagram(0, A, payload))
    return [
        frame[:16] + struct.pack(">HHH", 20 + len(data), 7, flags) + frame[22:34] + data
        for flags, data in ((0x2000, frame[34 : 34 + at]), (at // 8, frame[34 + at :]))
    ]


@pytest.fixture
def read(tmp_path):
    def read(arguments, content):
        (tmp_path / "in").write_bytes(content)
        result = CliRunner().invoke(feed, [*arguments.split(), "--json", f"--read={tmp_path}/in"])
        return result.exit_code, list(map(json.loads, result.stdout.splitlines())), result.stderr

    return read


@pytest.mark.parametrize(
    ("version", "second", "transaction", "lot"),
    [(0, JULY_2017, 0, 100), (2, JULY_2023, 9, 100), (2, JULY_2026, 9, 1), (2, JULY_2017, 0, 1)],
)
def test_cqs_sizes_were_in_round_lots_until_november_2025(read, version, second, transaction, lot):
    quotes = capture(
        block(7, (b"QL", QUOTE), version=version, second=second, transaction=transaction)
    )
    code, (quote,), remarks = read("cqs", quotes)
    sizes = [quote[key] for key in ("bid_size", "ask_size", "nbb_size", "nbo_size")]
    assert (code, sizes) == (0, [3 * lot, 5 * lot] * 2)
    assert ("a lot was taken as 100 shares" in remarks) is (lot == 100)
    assert read("cqs --strict", quotes)[0] == (lot == 100)


def test_a_finra_quote_moves_the_nbbo(read):
    body = QUOTE[:45] + bytes(34) + QUOTE[46:]
    _, (quote,), _ = read("cqs", capture(block(7, (b"QS", body))))
    assert (quote["type"], quote["nbb"], quote["nbo"]) == ("quote", "20.00", "20.02")


def test_version_0_numbers_its_blocks_and_a_message_without_a_time_takes_the_blocks(read):
    blocks = [block(n, *[(b"TS", BANDS)] * 2, version=0, feed_letter=b"T") for n in (7, 8)]
    code, lines, remarks = read("cts", capture(*blocks))
    assert (code, remarks) == (0, "")
    assert [(line["seq"], line["time_ns"]) for line in lines] == [
        (seq, JULY_2017 * 10**9) for seq in (7, 7, 8, 8)
    ]


def test_a_cancel_of_2017_counts_whole_shares(read):
    sale = struct.pack(">11s5sQI", b"ACME       ", b"0    ", 20_000_000, 300)
    day = struct.pack(">4xcQQQIc41x", b"A", 20_010_000, 0, 0, 900, b"1")
    body = sale + struct.pack(">4sq12x", b"\00000 ", 42) + day
    _, (line,), _ = read("cts", capture(block(7, (b"TX", body), version=0, feed_letter=b"T")))
    keys = ("type", "qty", "trade_id", "last", "volume")
    assert [line[key] for key in keys] == ["trade_cancel", 300, 42, "20.01", 900]


@pytest.mark.parametrize(
    ("size", "price", "frozen"), [(52, None, None), (67, "20.01", False), (80, "20.01", False)]
)
def test_an_imbalance_of_another_length_gives_the_fields_that_it_has(read, size, price, frozen):
    body = struct.pack("<8IH2s12xI", JULY_2017, 0, 1, 1, 200_000, 900, 100, 0, 1600, b"CB", 200_100)
    imbalance = 105, body.ljust(size, b"\0")[: size - 4]
    code, (*_, line), remarks = read("xdp", capture(OPENING, packet(3, imbalance)))
    assert (code, remarks) == (0, "")
    keys = ("reference", "paired", "side", "price", "frozen")
    assert [line[key] for key in keys] == ["20.00", 900, "buy", price, frozen]


def test_an_execution_of_2017_has_a_number_where_the_conditions_now_are(read):
    execution = 103, struct.pack("<IIIQIIIBxI", 0, 1, 1, 5, 6, 200_000, 100, 1, ord("F") << 8)
    _, (*_, line), _ = read("xdp", capture(OPENING, packet(3, execution)))
    assert (line["conditions"], line["fields"]["DBExecID"]) == ([], 17_920)


def test_a_compressed_or_fragmented_capture_reads_like_a_plain_one(read):
    plain = read("xdp", capture(OPENING))
    assert (plain[0], len(plain[1])) == (0, 2)
    assert read("xdp", gzip.compress(capture(OPENING))) == plain
    assert read("xdp", capture_of_frames(*reversed(fragments(OPENING)))) == plain


def test_pcapng_packets_are_read_from_its_simple_and_obsolete_blocks(read):
    def pcapng_block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack("<I", 12 + len(body))
        return struct.pack("<I", kind) + size + body + size

    first, second = (to_ethernet(Datagram(0, A, each)) for each in (OPENING, packet(3, delete(1))))
    content = (
        pcapng_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
        + pcapng_block(1, struct.pack("<HHI", 1, 0, 0))
        + pcapng_block(3, struct.pack("<I", len(first)) + first)
        + pcapng_block(2, struct.pack("<HH4I", 0, 5, 0, 0, len(second), len(second)) + second)
    )
    assert read("xdp", content) == read("xdp", capture(OPENING, packet(3, delete(1))))


def test_a_symbol_is_picked_by_any_spelling(read):
    _, (quote,), _ = read("cqs --symbol BAC-A", capture(block(7, (b"QL", QUOTE))))
    assert quote["symbol"] == "BACpA"
    assert quote["spellings"] == ["BAC.PRA", "BAC PRA", "BACpA", "BAC-A"]


FRAME = to_ethernet(Datagram(0, A, OPENING))
ONE, TWO, THREE = (block(seq, (b"QL", QUOTE)) for seq in (1, 2, 3))
UNKNOWN = capture(OPENING, packet(3, (999, b"")))
IMPERFECT = {
    "gap": ("cqs", capture(ONE, THREE), 1, "gap: messages 2 to 2"),
    "gap at the end": ("cqs", capture(ONE, block(2, (b"CT", b""))), 1, "gap: messages 2 to 2"),
    "gap on one line": ("cqs", capture(ONE, (B, ONE), (B, THREE)), 1, "come to 239.255.35.2"),
    "repeat": ("cqs --strict", capture(ONE, TWO, ONE, THREE), 1, "1 packet came late or twice"),
    "billions": ("xdp", capture(OPENING, packet(4 * 10**9, delete(1))), 1, "3 to 3999999999"),
    "two channels": (
        "xdp",
        capture(OPENING, packet(3, delete(1)), (B, packet(3, delete(2)))),
        1,
        "left out 1 message that came too late or from another channel, to 239.255.35.2:35002",
    ),
    "lost fragment": ("xdp", capture_of_frames(FRAME, fragments(OPENING)[1]), 1, "1 datagram"),
    "cut header": ("xdp", capture_of_frames(FRAME, FRAME[:38], FRAME[:20]), 1, "2 datagrams"),
    "cut payload": ("xdp", capture_of_frames(FRAME[:-1]), 2, "PktSize is 76"),
    "cut archive": ("xdp", gzip.compress(capture(OPENING))[:-9], 2, "gzip"),
    "zero padding": ("xdp", capture(OPENING) + bytes(64), 2, "padded with zeros"),
    "other protocol": ("xdp", capture_of_frames(FRAME, bytes(60)), 0, "passed over 1 frame"),
    "other feed": ("cts", capture(ONE), 1, "has no cts packets"),
    "later version": ("cqs", capture(block(1, (b"QL", QUOTE), version=3)), 2, "block version 3"),
    "unknown type": ("xdp", UNKNOWN, 0, "of unknown type: 999 (1)"),
    "unknown type, strictly": ("xdp --strict", UNKNOWN, 1, "of unknown type"),
    "unknown type, filtered": ("xdp --symbol ACME", UNKNOWN, 1, "of unknown type"),
    "unknown order": ("xdp --book", capture(OPENING, packet(3, delete(1))), 1, "are incomplete"),
    "unmapped": ("xdp --symbol ACME", capture(packet(3, delete(1))), 1, "cannot be matched"),
}


@pytest.mark.parametrize("case", IMPERFECT)
def test_what_is_missing_or_doubtful_is_said(read, case):
    arguments, content, code, remark = IMPERFECT[case]
    result = read(arguments, content)
    assert result[0] == code
    assert remark in result[2]
