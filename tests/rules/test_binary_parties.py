"""Plays the rules' scenarios with every trading party moved to the binary gateway.

The pillar FIX dialect is the reference: what passes on it must pass on the binary gateway, unless
a step asks for what only FIX has. `BINARY_STRIDE=1` plays every scenario, and not a sample.
"""

import os
from dataclasses import replace

import pytest

from bumpex.config.fix import SessionSettings
from bumpex.config.text_files import InputFileError
from bumpex.server.testing.scenarios.loader import load_scenario
from bumpex.server.testing.scenarios.runner import run_scenario
from tests.rules.scenario_files import SCENARIOS

OTHER_VENUES = ("arca", "iex", "nasdaq")
NAMES = [name for name in SCENARIOS if not name.removeprefix("examples/").startswith(OTHER_VENUES)]


def play(scenario, dialect):
    settings = scenario.settings
    sessions = [
        SessionSettings.model_validate(
            {key: getattr(each, key) for key in each.model_fields_set}
            | {"dialect": dialect, "password": "bumpex", "mpid": each.mpid or f"MP{number:02}"}
        )
        if each.drop_copy is None and each.dialect != "binary"
        else each
        for number, each in enumerate(settings.sessions)
    ]
    settings = settings.model_copy(update={"sessions": tuple(sessions)})
    return run_scenario(replace(scenario, settings=settings))


@pytest.mark.parametrize("name", NAMES[:: int(os.environ.get("BINARY_STRIDE", "3"))])
def test_scenario_with_binary_parties(name):
    scenario = load_scenario(SCENARIOS[name])
    if scenario.settings.venue != "XASE":
        pytest.skip("the venue has no binary gateway")
    try:
        failure = play(scenario, "binary")
    except InputFileError as error:
        if "is a binary" not in str(error) and "has no correction" not in str(error):
            raise
        pytest.skip(str(error).partition(": ")[2])
    if failure and play(scenario, "pillar"):
        pytest.skip("it is written for the standard dialect")
    assert not failure, str(failure)
