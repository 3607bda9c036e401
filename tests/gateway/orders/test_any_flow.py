"""Seeded flows of requests, bulk cancels and disconnects, checked against invariants."""

import random
from collections import Counter

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

NAMES = ("PILLAR1", "BROKER1")
SESSIONS = [
    pillar_session("PILLAR1", cancel_on_disconnect="all", priority_updates=True),
    {"comp_id": "BROKER1", "cancel_on_disconnect": "all", "priority_updates": True},
    {"comp_id": "DROP1", "drop_copy": True},
    pillar_session("DROP2", drop_copy=True),
]
EXTRAS = ("", "", "|59=3|9303=R", "|111=100", "|18=N", "|7928=C", "|7928=D", "|9303=N", "|59=7")


def random_request(rng, name, number):
    old = max(0, number - rng.randrange(1, 8))
    terms = f"38={rng.choice([200, 300])}|44={rng.choice([9.99, 10, 10.01])}"
    terms += f"|54={rng.choice([1, 2])}{rng.choice(EXTRAS)}"
    if name == "BROKER1":
        terms = terms.replace("|59=7", "")
    return rng.choice(
        [f"35=D|11={number}|{terms}"] * 6
        + [f"35=G|11={number}|41={old}|{terms}", f"35=F|11={number}|41={old}"] * 4
        + [f"35=F|11={number}|37={rng.choice([1, 2, 7])}"] * (name == "PILLAR1")
    )


@pytest.mark.parametrize("profile", ["nyse-american", "iex"])
@pytest.mark.parametrize("seed", range(3))
def test_every_request_is_answered_once_and_a_disconnect_cancels_every_order(profile, seed):
    rng, harness = random.Random(seed), ExchangeHarness(profile=profile, sessions=SESSIONS)
    for name in ("DROP1", "DROP2"):
        harness.log_on(name)
    requests = {}
    for number in range(150):
        name = rng.choice(NAMES)
        requests[str(number)] = text = random_request(rng, name, number)
        harness.send(name, text)
        harness.wait(rng.choice([0, 0.0001, 0.0005]))
        roll = rng.random()
        if roll < 0.2:
            harness.set_away_quote(bid="9.99", ask="10.01")
        elif roll < 0.23:
            harness.perform("cancel_all", session=name)
    for name in NAMES:
        harness.disconnect(name)
    harness.wait(0.02)

    assert harness.open_orders() == set()
    reports = harness.receive("DROP2")
    exec_ids = [each[17] for each in reports if each[35] == "8"]
    assert len(set(exec_ids)) == len(exec_ids)
    assert {each[17] for each in harness.receive("DROP1") if each[35] == "8"} <= set(exec_ids)
    last_answers = Counter(each[11] for each in reports if is_last_answer(each, requests[each[11]]))
    assert last_answers == dict.fromkeys(requests, 1)


def is_last_answer(report, request):
    if "|37=" in request:
        return report[39] == "6"
    if request.startswith("35=D"):
        return report[39] in "08" and 20007 not in report
    return 41 in report and report[39] in "458"
