"""Runs every scenario here, and every shipped example, through FIX, the delay and the feeds."""

from pathlib import Path

import pytest

from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import run_scenario

RULES = Path(__file__).parent
EXAMPLES = RULES.parents[1] / "examples"
SCENARIOS = {
    path.relative_to(base).with_suffix("").as_posix(): path
    for folder, base in ((RULES, RULES), (EXAMPLES, EXAMPLES.parent))
    for path in sorted(folder.rglob("*.yaml"))
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name: str) -> None:
    if failure := run_scenario(load_scenario(SCENARIOS[name])):
        pytest.fail(str(failure), pytrace=False)
