"""A request that is read by its likeness to earlier ones fares as if it were read in full."""

import random

import pytest

from bumpex.gateway.dictionary.pattern_cache import MAX_PATTERNS, PatternCache
from bumpex.gateway.dictionary.validator import pillar_validator, standard_validator
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire.masking import mask_secrets
from bumpex.gateway.wire.message import ParsedMessage, parse_message
from tests.support.wire_text import frame

NOW = "20170724-14:30:00.000"
HEADER = f"34=2|49=B|52={NOW}|56=X"
STANDARD = [
    f"35=D|{HEADER}|11=A|1=K|21=1|55=ABCD|54=1|60={NOW}|38=100|40=2|44=10.05|58=hi",
    f"35=D|{HEADER}|1=K|11=A|18=1|21=1|38=100|40=2|44=10.05|54=1|55=ABCD|60={NOW}",
    f"35=D|{HEADER}|11=A|21=1|386=2|336=1|336=2|55=ABCD|54=1|60={NOW}|38=100|40=2",
    f"35=F|{HEADER}|11=A|41=B|37=7|55=ABCD|54=1|60={NOW}",
]
PILLAR = [f"35=D|{HEADER}|115=PLRA|11=A|1=K|55=ABCD|54=1|38=100|40=2|44=10|59=0|386=1|336=2|528=A"]
VALUES = ["", "1", "2", "-1", "1.5", "x", "a=b", "a554=secret", "9" * 30, "\xff", NOW, NOW + "x"]
TAGS = ["1", "11", "011", "38", "44", "54", "58", "60", "554", "x", ""]


def altered(chance, text):
    fields = text.split("|")
    for _ in range(chance.choice([0, 1, 1, 2])):
        at, other = chance.randrange(1, len(fields)), chance.randrange(1, len(fields))
        tag, _, value = fields[at].partition("=")
        fields[at], fields[other] = chance.choice(
            [(f"{tag}={chance.choice(VALUES)}", fields[other])] * 4
            + [(f"{chance.choice(TAGS)}={value}", fields[other]), (value, fields[other])]
            + [(fields[other], fields[at])]
        )
    fields += chance.choice([[], [], ["526=x"], ["37=x"], ["18=1"], ["59=x"], ["554=secret"]])
    return "|".join(fields) + "|"


@pytest.mark.parametrize(
    ("validator", "texts"),
    [
        (standard_validator(FixVersion.FIX42), STANDARD),
        (standard_validator(FixVersion.FIX44), STANDARD),
        (pillar_validator(), PILLAR),
    ],
)
def test_fields_faults_and_secrets_are_those_of_a_full_reading(validator, texts):
    chance, patterns, recognised = random.Random(1), PatternCache(validator), 0
    for _ in range(3000):
        raw = frame(altered(chance, chance.choice(texts)))
        found, full = patterns.parse(raw), parse_message(raw)
        if not isinstance(full, ParsedMessage):
            assert found == full
            continue
        recognised += found.pattern is not None
        assert found.fields | {9: b"", 10: b""} == full.fields | {9: b"", 10: b""}
        assert patterns.validate(found) == validator.validate(full)
        assert not found.is_plain or mask_secrets(full) == raw
    assert recognised > 200


def test_patterns_are_bounded_and_give_way_to_those_that_a_client_moves_on_to():
    patterns = PatternCache(standard_validator(FixVersion.FIX42))

    def is_recognised(min_qty):
        message = patterns.parse(frame(f"{STANDARD[0]}|110={min_qty}|"))
        found = message.pattern is not None
        assert patterns.validate(message) is None
        return found

    varied = range(3 * MAX_PATTERNS)
    assert not any(map(is_recognised, varied))
    assert sum(map(is_recognised, varied)) == MAX_PATTERNS
    assert any(is_recognised(9999) for _ in range(16 * MAX_PATTERNS))
