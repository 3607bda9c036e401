"""A control: a server that only waits, and so shows what the machine adds to a round trip."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Process
from time import monotonic_ns

from bumpex.server.tools.bench.load_client import READ_BYTES, LoadClient
from bumpex.server.tools.bench.server_process import HOST

LOGON = b"8=FIX.4.2\x0135=A\x01108=0\x0110=000\x01"
ACK_AND_FILL = b"".join(
    b"8=FIX.4.2\x0135=8\x01150=%d\x0110=000\x01" % exec_type for exec_type in (0, 2)
)


@contextmanager
def echo_client(wait_us: int) -> Iterator[LoadClient]:
    with socket.create_server((HOST, 0)) as listener:
        child = Process(target=_serve, args=(listener, wait_us * 1000), daemon=True)
        child.start()
        try:
            with LoadClient(listener.getsockname()[1]) as client:
                yield client
        finally:
            child.terminate()
            child.join()


def _serve(listener: socket.socket, wait_ns: int) -> None:
    connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with suppress(KeyboardInterrupt, ConnectionError):
        connection.recv(READ_BYTES)
        connection.sendall(LOGON)
        while data := connection.recv(READ_BYTES):
            due_ns = monotonic_ns() + wait_ns
            while monotonic_ns() < due_ns:
                pass
            connection.sendall(ACK_AND_FILL * data.count(b"\x0135=D\x01"))
