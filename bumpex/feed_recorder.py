"""Gives each of an exchange's feed lines a free port, and records the feeds as pcap."""

import os
import selectors
import socket
import struct
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from bumpex.socket_options import set_buffer_size

LINES = {
    "xdp_a": ("239.255.35.1", "xdp"),
    "xdp_b": ("239.255.35.2", "xdp"),
    "cqs": ("239.255.35.3", "cqs"),
    "cts": ("239.255.35.4", "cts"),
    "itch": ("239.255.35.5", "itch"),
    "xdp_retransmission": ("239.255.35.6", ""),
    "xdp_refresh": ("239.255.35.7", ""),
    "xdp_summary": ("239.255.35.8", ""),
    "cqs_retransmission": ("239.255.35.9", ""),
    "cts_retransmission": ("239.255.35.10", ""),
    "bbo": ("239.255.35.11", "bbo"),
    "trades": ("239.255.35.12", "trades"),
    "bbo_retransmission": ("239.255.35.13", ""),
    "bbo_refresh": ("239.255.35.14", ""),
    "trades_retransmission": ("239.255.35.15", ""),
    "trades_refresh": ("239.255.35.16", ""),
    "trades_summary": ("239.255.35.17", ""),
}
"""Each feed line's multicast group, and the feed that it is recorded under, by config key."""
LOOPBACK = "127.0.0.1"
MAX_RECORDING_BYTES = 256 << 20
RECEIVE_BUFFER_BYTES = 8 << 20

_NANOSECOND_PCAP_OF_RAW_IP = struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 262_144, 101)
_RECORD = struct.Struct("<IIII")
_IP_AND_UDP = struct.Struct(">BxH4xBB2x4s4sHHH2x")


class FeedRecorder:
    """Records the feeds in a thread, from a unicast copy that the exchange sends of each line."""

    def __init__(self, folder: Path) -> None:
        self.paths = {feed: folder / f"{feed}.pcap" for _, feed in LINES.values() if feed}
        self.groups: dict[str, tuple[str, int]] = {}
        with ExitStack() as stack:
            self._selector = stack.enter_context(selectors.DefaultSelector())
            self._files = {
                feed: stack.enter_context(path.open("wb", buffering=0))
                for feed, path in self.paths.items()
            }
            for file in self._files.values():
                file.write(_NANOSECOND_PCAP_OF_RAW_IP)
            for line, (group, feed) in LINES.items():
                sock = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                self.groups[line] = (group, _bind_free_port(sock))
                if feed:
                    self._selector.register(sock, selectors.EVENT_READ, line)
            self._waker, woken = map(stack.enter_context, socket.socketpair())
            self._selector.register(woken, selectors.EVENT_READ)
            self._stack = stack.pop_all()
        self._write_lock = threading.Lock()
        self._thread = threading.Thread(target=self._record, name="bumpex-feeds", daemon=True)
        self._thread.start()

    def destinations(self) -> dict[str, list[str]]:
        """Returns the `[feeds]` settings. A recorded line is also sent to the recorder's socket."""
        return {
            line: [f"{host}:{port}" for host in ((group, LOOPBACK) if LINES[line][1] else (group,))]
            for line, (group, port) in self.groups.items()
        }

    def clear(self) -> None:
        """Empties the recordings, and discards the packets that are waiting."""
        with self._write_lock:
            while waiting := self._selector.select(0):
                for key, _ in waiting:
                    self._read_packet(key)
            for file in self._files.values():
                file.truncate(file.seek(len(_NANOSECOND_PCAP_OF_RAW_IP)))

    def close(self) -> None:
        self._waker.close()
        self._thread.join()
        self._stack.close()

    def _record(self) -> None:
        while True:
            for key, _ in self._selector.select():
                if key.data is None:
                    return
                with self._write_lock:
                    self._read_packet(key)

    def _read_packet(self, key: selectors.SelectorKey) -> None:
        with suppress(BlockingIOError):
            self._write_record(key.data, os.read(key.fd, 65_535))

    def _write_record(self, line: str, payload: bytes) -> None:
        (group, port), file = self.groups[line], self._files[LINES[line][1]]
        if file.tell() < MAX_RECORDING_BYTES:
            size, hosts = _IP_AND_UDP.size + len(payload), map(socket.inet_aton, (LOOPBACK, group))
            head = _IP_AND_UDP.pack(0x45, size, 1, socket.IPPROTO_UDP, *hosts, 0, port, size - 20)
            file.write(_RECORD.pack(*divmod(time.time_ns(), 10**9), size, size) + head + payload)


def _bind_free_port(sock: socket.socket) -> int:
    sock.setblocking(False)
    set_buffer_size(sock, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
    sock.bind((LOOPBACK, 0))
    # Set after the bind, so that the port is an unused one which a user's handler can then share.
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return int(sock.getsockname()[1])
