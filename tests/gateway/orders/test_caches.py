"""Two exchanges answer the same seeded requests alike, though one has its caches defeated."""

from random import Random

import pytest

from bumpex.engine.commands import Enter
from bumpex.gateway.dictionary.pattern_cache import PatternCache
from bumpex.gateway.dictionary.validator import pillar_validator, standard_validator
from bumpex.gateway.session.settings import SessionDaySettings
from tests.support.exchange_harness import ExchangeHarness

BASE_FIELDS = {
    "BROKER1": [
        "54=1",
        "54=2",
        "54=2|1=K|59=3",
        "54=1|50=DESK|58=hi",
        "54=1|97=Y",
        "54=2|43=Y|122=20170724-13:00:00",
        "54=1|44=|40=1",
    ],
    "BROKER2": ["54=1", "54=2|1=K", "54=2|386=1|336=2", "54=1|65=A", "54=2|354=2|355=hi"],
    "PILLAR2": ["54=1", "54=2|43=Y|122=20170724-13:00:00"],
    "PILLAR1": ["54=1", "54=2|1=K|58=hi", "54=2|7928=O", "54=1|116=DESK", "54=1|115=ELSE"],
}
VARIABLE_VALUES = {
    "1": ["K", "L", "a,b", "x" * 17],
    "38": ["100", "300", "0", "1.5", "x", "1" + "0" * 20],
    "44": ["9.99", "10.01", "10.001", "-1", "x", "10.0000001"],
    "55": ["WXYZ", "NONE"],
    "58": ["a554=b", "x" * 81, "x" * 600],
    "122": ["20170724-13:30:00.123", "20170231-13:00:00"],
}


def random_request(rng, name):
    base = dict(field.split("=") for field in rng.choice(BASE_FIELDS[name]).split("|"))
    fields = {"35": rng.choice("DDDDDGGF" + "H" * name.startswith("BROKER"))}
    fields["11"] = rng.choice([rng.randrange(60)] * 30 + ["x" * 1020])
    if fields["35"] in "FG":
        fields["41"] = rng.randrange(60)
    if fields["35"] in "FH":
        fields |= {"54": base["54"], "55": "ABCD"}
    else:
        fields |= base
        tag = rng.choice([*VARIABLE_VALUES, None, None, None])
        if tag in ("38", "55") or (tag == "44" and "44" not in base) or base.get(tag):
            fields[tag] = rng.choice(VARIABLE_VALUES[tag])
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


def clear_patterns(session):
    """The order templates and parsed orders are keyed by pattern, so they cannot be hit either."""
    validator = pillar_validator() if session.is_pillar else standard_validator(session.version)
    session.protocol.patterns = PatternCache(validator)


def count_reused_terms(commands):
    """An order that hits the parsed order cache shares its `Terms` with an earlier order."""
    return len(commands) - len({id(command.terms) for command in commands})


@pytest.mark.parametrize("seed", range(2))
def test_cached_patterns_templates_and_orders_change_no_answer(seed):
    rng, accepted, status_reports = Random(seed), 0, []
    harnesses = ExchangeHarness(logged_on=()), ExchangeHarness(logged_on=())
    cached, uncached = harnesses
    entered = {harness: [] for harness in harnesses}
    for harness in harnesses:
        harness.exchange.bus.subscribe(Enter, entered[harness].append)
        for name, version in zip(BASE_FIELDS, ("4.2", "4.4", "4.2", "4.2"), strict=True):
            harness.log_on(name, version=version)
    for number in range(800):
        name = rng.choice(list(BASE_FIELDS))
        text, roll, mode = random_request(rng, name), rng.random(), rng.choice(b"TNOCD")
        clear_patterns(uncached.exchange.acceptor.sessions[name])
        for harness in harnesses:
            if roll < 0.05:
                day = SessionDaySettings.parse(b"00%c" % mode)
                harness.exchange.acceptor.sessions[name].set_day_settings(day)
            elif roll < 0.07:
                harness.perform("reject_next", session=name)
            elif roll < 0.09:
                harness.send("PILLAR1", f"35=F|11=B{number}|37={10 if roll < 0.075 else 11}")
            harness.send(name, text)
        for each in BASE_FIELDS:
            answers = cached.receive(each)
            assert [m.pairs for m in answers] == [m.pairs for m in uncached.receive(each)], text
            accepted += sum(answer.get(150) == "0" for answer in answers)
            status_reports += [answer for answer in answers if answer.get(17) == "0"]
    assert accepted > 100
    # OrdRejReason 5 marks the status of an unknown order.
    assert {report.get(103) for report in status_reports} >= {None, "5"}
    assert count_reused_terms(entered[uncached]) == 0
    assert count_reused_terms(entered[cached]) > 20
