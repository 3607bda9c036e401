import json
import os
import pty
import re
import subprocess
import sys

LOGGING = """
import structlog
from bumpex.server.logs import logging_to_stderr
with logging_to_stderr("info"):
    structlog.get_logger().debug("unseen")
    structlog.get_logger().warning("logon_refused", comp_id="A\\x1b[2J\\nB", count=2)
"""


def test_off_a_terminal_a_line_is_json():
    done = subprocess.run([sys.executable, "-c", LOGGING], capture_output=True, check=True)
    line = json.loads(done.stderr)
    assert line.pop("timestamp").endswith("Z")
    assert line == {
        "level": "warning",
        "event": "logon_refused",
        "comp_id": "A\x1b[2J\nB",
        "count": 2,
    }


def test_on_a_terminal_a_line_is_words_and_a_client_s_text_cannot_steer_it():
    screen, terminal = pty.openpty()
    with os.fdopen(screen, "rb", buffering=0) as shown, os.fdopen(terminal, "wb") as stderr:
        subprocess.run([sys.executable, "-c", LOGGING], stderr=stderr, check=True)
        text = re.sub(r"\x1b\[\d+m", "", shown.read(4096).decode())
    assert re.fullmatch(
        r"\S+Z \[warning *\] logon_refused +comp_id='A\\x1b\[2J\\nB' count=2\r\n", text
    )
