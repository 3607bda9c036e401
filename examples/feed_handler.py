"""An XDP feed handler that passes `bumpex certify --feeds`. It uses only the standard library.

    bumpex certify --feeds --book-file book.csv
    python examples/feed_handler.py book.csv                     # in another terminal
    python examples/feed_handler.py book.csv --pcap day/04-loss-on-both-lines.pcap

It takes each message once from either line, asks for what both lost, and keeps its book in a file.
"""

import argparse
import select
import socket
import struct
import time
from collections import Counter
from decimal import Decimal
from pathlib import Path

PACKET = struct.Struct("<HBBIII")
PRODUCT_ID, CHANNEL_ID, SOURCE_ID = 59, 1, b"EXAMPLE"
REFRESH_ENDS = (17, 20)
GAP_WAIT_S, RETRY_S = 0.1, 1


def read_packet(packet):
    """Returns the DeliveryFlag, the SeqNum, the SendTime, and each message's type and bytes."""
    _, flag, count, seq, seconds, nanos = PACKET.unpack_from(packet)
    messages, at = [], PACKET.size
    for _ in range(count):
        size, kind = struct.unpack_from("<HH", packet, at)
        messages.append((kind, packet[at : at + size]))
        at += size
    return flag, seq, (seconds, nanos), messages


class SymbolBook:
    def __init__(self):
        self.name, self.scale = "", 0
        self.orders = {}  # OrderID: side, price and size
        self.trades = {}  # TradeID: shares
        self.halted = False
        self.refreshed_to = 0

    def apply(self, kind, data):
        if kind == 3:
            self.name, self.scale = data[8:19].rstrip(b"\0").decode(), data[24]
        elif kind == 32:
            self.orders.clear()
        elif kind == 34:
            self.halted = {b"4": True, b"5": False}.get(data[20:21], self.halted)
        elif kind in (100, 106):
            order_id, price, size, side = struct.unpack_from("<QiIc", data, 16 + 4 * (kind == 106))
            self.orders[order_id] = side, price, size
        elif kind == 101:
            order_id, price, size, _, side = struct.unpack_from("<QiIBc", data, 16)
            self.orders[order_id] = side, price, size
        elif kind == 102:
            self.orders.pop(struct.unpack_from("<Q", data, 16)[0], None)
        elif kind == 103:
            self.execute(*struct.unpack_from("<QIiIB", data, 16))
        elif kind == 104:
            old_id, new_id, price, size, side = struct.unpack_from("<QQiIc", data, 16)
            self.orders.pop(old_id, None)
            self.orders[new_id] = side, price, size
        elif kind in (110, 111):
            trade_id, _, size, printable = struct.unpack_from("<IiIB", data, 16)
            self.count_trade(trade_id, size, printable or kind == 111)
        elif kind == 112:
            self.trades.pop(struct.unpack_from("<I", data, 16)[0], None)

    def execute(self, order_id, trade_id, trade_price, traded, printable):
        """What is left of the order keeps its own price, whatever the trade's."""
        if order := self.orders.pop(order_id, None):
            side, price, size = order
            if size > traded:
                self.orders[order_id] = side, price, size - traded
        self.count_trade(trade_id, traded, printable)

    def count_trade(self, trade_id, size, printable):
        """An auction's executions are not printable, because its Cross Trade has their shares."""
        if printable:
            self.trades[trade_id] = size

    def csv_rows(self):
        status = "halted" if self.halted else "trading"
        yield f"{self.name},,,,{status},{sum(self.trades.values())}"
        levels = Counter()
        for side, price, size in self.orders.values():
            levels[side.decode(), Decimal(price).scaleb(-self.scale)] += size
        for (side, price), size in levels.items():
            yield f"{self.name},{side},{price:f},{size},,"


class FeedHandler:
    def __init__(self, send):
        self.send = send
        self.books = {}
        self.is_synced = False
        self.next_seq = self.known_seq = self.request_seq = 0
        self.waiting = {}
        self.reset_time = (0, 0)
        self.refreshing = None
        self.ask_at = None

    def book(self, index):
        return self.books.setdefault(index, SymbolBook())

    def on_packet(self, packet):
        """Takes a packet of either line, or a retransmission."""
        flag, seq, sent, messages = read_packet(packet)
        if messages and messages[0][0] == 1 and sent > self.reset_time:
            self.on_reset(seq, sent)
        if sent < self.reset_time or flag == 21:
            return
        self.known_seq = max(self.known_seq, seq + len(messages))
        for number, message in enumerate(messages, seq):
            if number >= self.next_seq:
                self.waiting[number] = message
        self.drain()

    def on_reset(self, seq, sent):
        self.is_synced, self.reset_time, self.waiting = True, sent, {}
        self.next_seq = self.known_seq = seq
        for book in self.books.values():
            book.refreshed_to = 0

    def drain(self):
        while self.is_synced and self.next_seq in self.waiting:
            self.apply(self.next_seq, *self.waiting.pop(self.next_seq))
            self.next_seq += 1

    def apply(self, seq, kind, data):
        offset = 4 if kind == 3 else 12 if kind in (32, 34, 106) else 8
        if kind not in (1, 2, 105):
            book = self.book(struct.unpack_from("<I", data, offset)[0])
            if seq > book.refreshed_to:
                book.apply(kind, data)

    def on_refresh(self, packet):
        flag, _, _, messages = read_packet(packet)
        if self.is_synced or not messages or messages[0][0] != 35:
            return
        header = messages[0][1]
        part, parts = struct.unpack_from("<HH", header, 4)
        if part == 1:  # It has the LastSeqNum, and then the Symbol Index Mapping.
            self.refreshing = self.book(struct.unpack_from("<I", messages[1][1], 4)[0])
            self.refreshing.orders.clear()
            self.refreshing.refreshed_to = struct.unpack_from("<I", header, 8)[0]
        for kind, data in messages[1:] if self.refreshing else ():
            self.refreshing.apply(kind, data)
        if flag in REFRESH_ENDS and part == parts:
            self.is_synced = True
            self.next_seq = min(book.refreshed_to for book in self.books.values()) + 1
            self.drain()

    def on_request_server(self, packet):
        if not read_packet(packet)[3]:
            self.request(12, struct.pack("<10s", SOURCE_ID))

    def tick(self, now):
        """Gives the other line a moment to fill a gap, and then asks."""
        if self.is_synced and self.next_seq >= self.known_seq:
            self.ask_at = None
        elif self.ask_at is None:
            self.ask_at = now + GAP_WAIT_S
        elif now >= self.ask_at:
            self.ask_at = now + RETRY_S
            if self.is_synced:
                ahead = [seq for seq in self.waiting if seq > self.next_seq]
                self.ask_for(self.next_seq, min(ahead, default=self.known_seq) - 1)
            else:
                self.request(15, struct.pack("<I10sBB", 0, SOURCE_ID, PRODUCT_ID, CHANNEL_ID))

    def ask_for(self, first, last):
        last = min(last, first + 999)
        self.request(10, struct.pack("<II10sBB", first, last, SOURCE_ID, PRODUCT_ID, CHANNEL_ID))

    def request(self, kind, body):
        self.request_seq += 1
        message = struct.pack("<HH", 4 + len(body), kind) + body
        self.send(PACKET.pack(PACKET.size + len(message), 11, 1, self.request_seq, 0, 0) + message)

    def as_csv(self):
        rows = [row for book in self.books.values() if book.name for row in book.csv_rows()]
        return "\n".join(["Symbol,Side,Price,Size,Status,Volume", *rows]) + "\n"


def address(text):
    host, _, port = text.rpartition(":")
    return host, int(port)


def read_capture(handler, path, options):
    """Reads a little-endian pcap file of Ethernet, IPv4 and UDP."""
    data, at = path.read_bytes(), 24
    while at < len(data):
        size = struct.unpack_from("<I", data, at + 8)[0]
        frame, at = data[at + 16 : at + 16 + size], at + 16 + size
        to = socket.inet_ntoa(frame[30:34]), int.from_bytes(frame[36:38])
        if to == options.refresh:
            handler.on_refresh(frame[42:])
        elif to in (options.a, options.b, options.retransmission):
            handler.on_packet(frame[42:])


def join(group):
    sock = socket.socket(type=socket.SOCK_DGRAM)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.bind(group)
    membership = socket.inet_aton(group[0]) + socket.inet_aton("127.0.0.1")
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    return sock


def listen(make_handler, options, is_done=bool):
    connections = []

    def send(request):
        if not connections:
            connections.append(socket.create_connection(options.request_server))
        connections[0].sendall(request)

    handler, written = make_handler(send), ""
    lines = (options.a, options.b, options.retransmission)
    readers = {join(each): handler.on_packet for each in lines}
    readers[join(options.refresh)] = handler.on_refresh
    while not is_done():
        for sock in select.select([*readers, *connections], [], [], 0.02)[0]:
            if sock in readers:
                readers[sock](sock.recv(1500))
            elif size := sock.recv(2, socket.MSG_WAITALL):
                rest = sock.recv(int.from_bytes(size, "little") - 2, socket.MSG_WAITALL)
                handler.on_request_server(size + rest)
            else:
                connections.pop().close()
        handler.tick(time.monotonic())
        if (book := handler.as_csv()) != written:
            # A rename replaces the file at once, so that nobody reads half of it.
            options.book.with_suffix(".new").write_text(written := book)
            options.book.with_suffix(".new").replace(options.book)
    for sock in (*readers, *connections):
        sock.close()


def parse_options(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("book", type=Path, help="the CSV file to keep the book in")
    parser.add_argument("--pcap", type=Path, help="read this capture instead of the network")
    for name, number in (("a", 1), ("b", 2), ("retransmission", 6), ("refresh", 7)):
        default = f"239.255.35.{number}:{35000 + number}"
        parser.add_argument(f"--{name}", type=address, default=default)
    parser.add_argument("--request-server", type=address, default="127.0.0.1:35000")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    options = parse_options()
    if options.pcap:
        handler = FeedHandler(send=None)
        read_capture(handler, options.pcap, options)
        options.book.write_text(handler.as_csv())
    else:
        listen(FeedHandler, options)
