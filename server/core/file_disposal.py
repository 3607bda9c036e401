"""Closes large deleted files in another thread, since the kernel takes milliseconds to free one."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import IO

_closer = ThreadPoolExecutor(1, "file-disposal")
"""Its thread starts at the first use."""


def dispose_of(file: IO[bytes]) -> None:
    """Closes a file that has no name any more. Its space is freed a moment later."""
    with file:
        last_descriptor = os.dup(file.fileno())
    _closer.submit(os.close, last_descriptor)
