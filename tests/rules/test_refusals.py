"""Rules that refuse an operator's step, which a scenario has no way to expect."""

from pathlib import Path

import pytest

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import run_scenario

LEVEL_1, LEVEL_2 = "circuit_breaker: {level: 1}", "circuit_breaker: {level: 2}"


@pytest.mark.parametrize(
    ("steps", "why"),
    [
        (["at: 09:29:59", LEVEL_1], "only from the open"),
        (["at: 15:25:01", LEVEL_2], "35 minutes before the close"),
        (["at: 2017-11-24 12:25:01", LEVEL_1], "35 minutes before the close"),
        (["at: 10:00:00", LEVEL_1, "at: 11:00:00", LEVEL_1], "already been reached"),
        (["at: 10:00:00", LEVEL_2, "at: 11:00:00", LEVEL_1], "already been reached"),
        (["at: 16:00:00", "bands: {lower: 9.00, upper: 11.00}"], "only in the core session"),
    ],
)
def test_the_last_step_is_refused(tmp_path: Path, steps: list[str], why: str) -> None:
    lines = ["symbol: ABCD", "date: 2017-11-22", "start: 09:00:00", "steps:"]
    lines += [f"  - {step}" for step in steps]
    path = tmp_path / "refused.yaml"
    path.write_text("\n".join(lines))
    with pytest.raises(InputFileError, match=f":{len(lines)}: .*{why}"):
        run_scenario(load_scenario(path))
