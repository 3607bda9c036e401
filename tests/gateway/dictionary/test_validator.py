"""Which SessionRejectReason (373) and RefTagID (371) each violation draws."""

import pytest

from bumpex.gateway.dictionary.validator import standard_validator
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire.message import parse_message
from tests.gateway.dictionary.sample_fields import HEADER, PILLAR_TAGS
from tests.support.acceptor_harness import NOW, ORDER
from tests.support.wire_text import frame

each_version = pytest.mark.parametrize("version", FixVersion)


def reject_for(version, body, msg_type="D", header=HEADER):
    message = parse_message(frame(f"35={msg_type}|{header}{body}", version.value.decode()))
    violation = standard_validator(version).validate(message)
    return violation and (violation.reason.code, violation.tag)


def order_with(tag, value):
    others = (field for field in ORDER.split("|")[:-1] if not field.startswith(f"{tag}="))
    return "|".join([*others, f"{tag}={value}|"])


@each_version
@pytest.mark.parametrize(
    ("tag", "good", "malformed", "out_of_range"),
    [
        (
            38,
            ["00100.00", "10.", ".5", "-5", "9" * 9000],
            ["1e1", "NaN", "+200", "1,000", ".", "-", "1.2.3", " 1", "1\n", "9" * 9000 + "x"],
            [],
        ),
        (54, ["1", "8", "9", "A"], ["12", " "], ["0", "Z"]),
        (40, ["1", "2", "7", "P"], ["22"], ["w"]),
        (59, ["0", "7"], ["00"], ["Z"]),
        (18, ["M", "d", "1 5 f"], [], ["!", "1,5", "1  5", "MM"]),
        (114, ["Y", "N"], ["y", "1"], []),
        (201, ["1", "001"], ["1.0", "+1"], ["4", "-1", "9" * 9000]),
        (200, ["201707", "20170724", "201707w3"], ["201713", "2017"], []),
        (432, ["20170724"], ["20170732", "2017-07-24"], []),
        (
            60,
            ["20170724-14:30:00", "20160229-23:59:60.123456789"],
            ["20170724", "20170229-14:30:00", "20170724-24:00:00", f"{NOW}1234567", NOW[:18]],
            [],
        ),
        (58, ["a=b", "\xff\x00\n"], [], []),
        (9303, ["N", "?"], ["NN"], []),
        (9403, ["0.01", "-1"], ["1c"], []),
    ],
)
def test_values(version, tag, good, malformed, out_of_range):
    for values, expected in ((good, None), (malformed, (6, tag)), (out_of_range, (5, tag))):
        for value in values:
            assert reject_for(version, order_with(tag, value)) == expected, value[:30]


@each_version
@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        (PILLAR_TAGS, None),
        ("336=2|", None),
        ("386=1|336=2|", None),
        ("386=02|336=1|336=2|", None),
        ("386=0|", None),
        ("78=2|79=A|80=60|79=B|1=ACCOUNT|", None),
        ("354=5|355=a|b=||", None),
        ("93=2|89=|x|", None),
        ("4999=X|", (0, 4999)),
        ("5001=X|", (0, 5001)),
        ("0=X|", (0, 0)),
        ("112=X|", (2, 112)),
        ("262=X|", (2, 262)),
        ("1=|", (4, 1)),
        ("55=WXYZ|", (13, 55)),
        ("336=1|336=2|", (13, 336)),
        ("336=1|386=1|336=2|", (13, 336)),
        ("50=DESK|", (14, 50)),
        ("93=1|89=x|1=A|", (14, 1)),
        ("78=1|80=60|79=A|", (15, 80)),
        ("79=A|", (15, 79)),
        ("386=3|336=1|336=2|", (16, 386)),
        ("386=1|336=1|336=2|", (16, 386)),
        ("386=1|", (16, 386)),
        (f"386={'9' * 9000}|336=1|", (16, 386)),
        ("386=x|336=1|", (6, 386)),
        ("59=Z|386=2|336=1|", (16, 386)),
        ("355=abc|", (1, 354)),
        ("354=3|1=A|355=abc|", (14, 354)),
        ("354=2|355=abc|", (5, 354)),
        ("354=900|355=abc|", (5, 354)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_structure(version, extra, expected):
    assert reject_for(version, ORDER + extra) == expected
    assert reject_for(version, "41=O|" + ORDER + extra, "G") == expected


@pytest.mark.parametrize(
    ("parties", "expected"),
    [
        ("453=2|448=A|447=D|452=1|802=2|523=X|803=4000|523=Y|448=B|452=3|", None),
        ("453=2|448=A|802=2|523=X|448=B|", (16, 802)),
        ("453=1|448=A|452=1|447=D|", (15, 447)),
        ("453=2|448=A|452=1|448=B|452=999|", (5, 452)),
    ],
)
def test_nested_groups(parties, expected):
    assert reject_for(FixVersion.FIX44, parties + ORDER) == expected


def test_the_versions_differ():
    without_handl_inst = ORDER.replace("21=1|", "")
    assert [reject_for(each, without_handl_inst) for each in FixVersion] == [(1, 21), None, None]
    assert [reject_for(each, ORDER + "47=A|") for each in FixVersion] == [None, (0, 47), (0, 47)]
    assert [reject_for(each, "", "AE") for each in FixVersion] == [(11, None), None, None]
    hops = HEADER + "627=1|628=HUB|"
    assert [reject_for(each, ORDER, header=hops) for each in FixVersion] == [(0, 627), None, None]


@each_version
def test_pillar_tags_are_for_orders_only(version):
    assert reject_for(version, f"41=O|11=A|55=ABCD|54=A|60={NOW}|9303=N|", "F") == (2, 9303)


@each_version
def test_only_the_envelope_of_an_unsupported_type_is_validated(version):
    assert reject_for(version, "146=2|55=A|55=B|38=lots|", "R") is None
    assert reject_for(version, "", "R", HEADER.replace("56=XASE|", "")) == (1, 56)
