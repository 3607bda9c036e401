"""A request that matches a cached pattern gives the same result as a full parse."""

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


def altered(rng, text):
    fields = text.split("|")
    for _ in range(rng.choice([0, 1, 1, 2])):
        at, other = rng.randrange(1, len(fields)), rng.randrange(1, len(fields))
        tag, _, value = fields[at].partition("=")
        fields[at], fields[other] = rng.choice(
            [(f"{tag}={rng.choice(VALUES)}", fields[other])] * 4
            + [(f"{rng.choice(TAGS)}={value}", fields[other]), (value, fields[other])]
            + [(fields[other], fields[at])]
        )
    fields += rng.choice([[], [], ["526=x"], ["37=x"], ["18=1"], ["59=x"], ["554=secret"]])
    return "|".join(fields) + "|"


@pytest.mark.parametrize(
    ("validator", "texts"),
    [
        (standard_validator(FixVersion.FIX42), STANDARD),
        (standard_validator(FixVersion.FIX44), STANDARD),
        (pillar_validator(), PILLAR),
    ],
)
def test_fields_violations_and_masking_match_a_full_parse(validator, texts):
    rng, patterns, recognised = random.Random(1), PatternCache(validator), 0
    for _ in range(3000):
        raw = frame(altered(rng, rng.choice(texts)))
        found, full = patterns.parse(raw), parse_message(raw)
        if not isinstance(full, ParsedMessage):
            assert found == full
            continue
        recognised += found.pattern is not None
        assert found.fields | {9: b"", 10: b""} == full.fields | {9: b"", 10: b""}
        assert patterns.validate(found) == validator.validate(full)
        assert not found.is_plain or mask_secrets(full) == raw
    assert recognised > 200


def test_a_full_cache_stays_bounded_keeps_its_hits_and_learns_a_new_pattern_in_the_end():
    patterns = PatternCache(standard_validator(FixVersion.FIX42))

    def is_recognised(min_qty):
        message = patterns.parse(frame(f"{STANDARD[0]}|110={min_qty}|"))
        found = message.pattern is not None
        assert patterns.validate(message) is None
        return found

    varied = range(3 * MAX_PATTERNS)
    assert not any(map(is_recognised, varied))
    assert 0 < sum(map(is_recognised, varied)) <= MAX_PATTERNS
    assert any(is_recognised(9999) for _ in range(100_000))
