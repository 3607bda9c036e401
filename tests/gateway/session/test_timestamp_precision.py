"""The precision of the timestamps that a session is sent."""

import pytest

from tests.support.exchange_harness import ExchangeHarness


@pytest.mark.parametrize("dialect", ["standard", "pillar"])
@pytest.mark.parametrize(
    ("precision", "fraction"),
    [
        ("seconds", ""),
        ("milliseconds", ".123"),
        ("microseconds", ".123806"),
        ("nanoseconds", ".123806789"),
    ],
)
def test_sending_time_and_transact_time_have_the_sessions_precision(dialect, precision, fraction):
    session = {"comp_id": "PILLAR1", "password": "bumpex", "dialect": dialect}
    harness = ExchangeHarness(
        "4.4" if dialect == "standard" else "4.2",
        logged_on=(),
        sessions=[session | {"timestamp_precision": precision}],
    )
    harness.connect("PILLAR1")
    harness.request("PILLAR1", "35=A|98=0|108=60|553=PILLAR1|554=bumpex")
    harness.wait_us(123_456.789 - harness.now_us)
    expected = f"20170724-14:00:00{fraction}"  # The order arrives 350 µs after it is sent.
    assert harness.request("PILLAR1", "35=D|11=A", 52, 60) == [f"52={expected}|60={expected}"]
    assert harness.request("PILLAR1", "35=2|7=2|16=0", 122) == [f"122={expected}"]
