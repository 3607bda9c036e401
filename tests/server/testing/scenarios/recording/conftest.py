import re

import pytest


@pytest.fixture
def record(bumpex, tmp_path):
    def run(log, *options):
        (tmp_path / "fix.log").write_bytes(log if isinstance(log, bytes) else log.encode())
        code, output = bumpex("record", "fix.log", "-o", "s.yaml", "--force", *options)
        return (tmp_path / "s.yaml").read_text() if code == 0 else None, output

    return run


@pytest.fixture
def replays(record, bumpex):
    """Records a log that must then pass, and gives the names of its steps and the remarks."""

    def run(log, *options):
        text, output = record(log if isinstance(log, bytes) else str(log), *options)
        assert text is not None, output
        code, replayed = bumpex("replay", "s.yaml")
        assert code == 0 and "differs" not in output, f"{text}\n{output}\n{replayed}"
        return [name for name in re.findall(r"(?m)^  - (\w+):", text) if name != "wait"], output

    return run
