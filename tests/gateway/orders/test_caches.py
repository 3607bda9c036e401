"""Two exchanges get the same seeded requests, and answer alike, though one reads each in full."""

from random import Random

import pytest

from bumpex.gateway.dictionary.pattern_cache import PatternCache
from bumpex.gateway.session.settings import SessionDaySettings
from tests.support.exchange_harness import ExchangeHarness

SHAPES = {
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
BLANKS = {
    "1": ["K", "L", "a,b", "x" * 17],
    "38": ["100", "300", "0", "1.5", "x", "1" + "0" * 20],
    "44": ["9.99", "10.01", "10.001", "-1", "x", "10.0000001"],
    "55": ["WXYZ", "NONE"],
    "58": ["a554=b", "x" * 81, "x" * 600],
    "122": ["20170724-13:30:00.123", "20170231-13:00:00"],
}


def any_request(chance, name):
    shape = dict(field.split("=") for field in chance.choice(SHAPES[name]).split("|"))
    fields = {"35": chance.choice("DDDDDGGF" + "H" * name.startswith("BROKER"))}
    fields["11"] = chance.choice([chance.randrange(60)] * 30 + ["x" * 1020])
    if fields["35"] in "FG":
        fields["41"] = chance.randrange(60)
    if fields["35"] in "FH":
        fields["54"] = shape["54"]
    else:
        fields |= shape
        tag = chance.choice([*BLANKS, None, None, None])
        if tag in ("38", "55") or (tag == "44" and "44" not in shape) or shape.get(tag):
            fields[tag] = chance.choice(BLANKS[tag])
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


@pytest.mark.parametrize("seed", range(2))
def test_patterns_forms_and_precedents_change_no_answer(seed):
    chance, accepted = Random(seed), 0
    harnesses = ExchangeHarness(logged_on=()), ExchangeHarness(logged_on=())
    cached, plain = harnesses
    for harness in harnesses:
        for name, version in zip(SHAPES, ("4.2", "4.4", "4.2", "4.2"), strict=True):
            harness.log_on(name, version=version)
    for number in range(800):
        name = chance.choice(list(SHAPES))
        text, luck, mode = any_request(chance, name), chance.random(), chance.choice(b"TNOCD")
        # Forms and precedents go by pattern, so with no patterns it has none of the three.
        conversation = plain.exchange.acceptor.sessions[name].protocol
        conversation.patterns = PatternCache(conversation._get_validator())
        for harness in harnesses:
            if luck < 0.05:
                day = SessionDaySettings.parse(b"00%c" % mode)
                harness.exchange.acceptor.sessions[name].set_day_settings(day)
            elif luck < 0.07:
                harness.perform("reject_next", session=name)
            elif luck < 0.09:
                harness.send("PILLAR1", f"35=F|11=B{number}|37={10 if luck < 0.075 else 11}")
            harness.send(name, text)
        for each in SHAPES:
            answers = cached.receive(each)
            assert [m.pairs for m in answers] == [m.pairs for m in plain.receive(each)], text
            accepted += sum(answer.get(150) == "0" for answer in answers)
    assert accepted > 100
    precedents = [f.exchange.order_entry.handlers["BROKER1"]._order_cache.by_key for f in harnesses]
    assert len(precedents[0]) < len(precedents[1]) - 20
