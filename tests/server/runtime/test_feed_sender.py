import errno
import socket

import pytest

from bumpex.config.loader import load_settings
from bumpex.server.runtime.feed_sender import FeedSender

KIB = 1024


@pytest.mark.parametrize(("most", "expected"), [(700 * KIB, [512 * KIB]), (0, [])])
def test_a_kernel_that_refuses_the_send_buffer_gets_a_smaller_one(monkeypatch, most, expected):
    granted = []

    class StrictSocket(socket.socket):
        def setsockopt(self, level, option, value):
            if (level, option) == (socket.SOL_SOCKET, socket.SO_SNDBUF):
                if value > most:
                    raise OSError(errno.ENOBUFS, "No buffer space available")
                granted.append(value)
            super().setsockopt(level, option, value)

    monkeypatch.setattr(socket, "socket", StrictSocket)
    FeedSender(load_settings().feeds).close()
    assert granted == expected
