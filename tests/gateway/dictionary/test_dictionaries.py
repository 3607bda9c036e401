"""Our tables against QuickFIX's stock dictionaries, and QuickFIX on the one that we generate."""

from functools import cache
from xml.etree import ElementTree

import pytest

from bumpex.gateway.dictionary.loader import base_dictionary
from bumpex.gateway.dictionary.model import FieldRef, layout_tags
from bumpex.gateway.dictionary.quickfix import dictionary_xml, transport_dictionary_xml
from bumpex.gateway.dictionary.tag_names import tag_name
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire.tags import LENGTH_TAG_OF
from tests.gateway.dictionary.sample_fields import HEADER, PILLAR_TAGS
from tests.support.acceptor_harness import NOW, ORDER, report
from tests.support.quickfix_dictionaries import STOCK_DICTIONARIES, validate_over_fixt
from tests.support.wire_text import frame

# FIX leaves room for private values in these, where the stock files close the list.
OPEN_ENUMERATIONS = {22, 233, 803, 847}
MISC_FEE_TYPE = 139
FIX50SP2 = FixVersion.FIX50SP2
# The same for FIX 5.0, and ApplVerID, where we list the versions that we take.
OWN_FIX50_ENUMERATIONS = {63, 65, 336, 625, 1128, 1409}
# The stock file adds thousands of fields from later extension packs, of which we describe a few.
LAST_SP2_TAG = 1504


@cache
class StockDictionary:
    def __init__(self, version):
        names = ["FIXT11", version.name] if version is FIX50SP2 else [version.name]
        paths = [STOCK_DICTIONARIES / f"{name}.xml" for name in names]
        if not paths[0].exists():
            pytest.skip(f"{paths[0]} is absent; the quickfix-py package installs it")
        roots = [ElementTree.parse(path).getroot() for path in paths]
        self.root = roots[0]
        self.fields = {
            int(each.get("number")): each for root in roots[::-1] for each in root.find("fields")
        }
        self.messages = {
            each.get("msgtype").encode(): each for root in roots for each in root.find("messages")
        }
        self._components = {
            each.get("name"): each for root in roots for each in root.iterfind("components/*")
        }
        self._tags = {each.get("name"): tag for tag, each in self.fields.items()}
        self._described = base_dictionary(version).fields

    def layout(self, element, is_required=False):
        members = []
        for child in element:
            if child.tag == "component":
                component = self._components[child.get("name")]
                members += self.layout(component, child.get("required") == "Y")
                continue
            tag = self._tags[child.get("name")]
            if tag <= LAST_SP2_TAG or tag in self._described:
                # FIX 4.4 requires Symbol wherever it requires Instrument; the stock file does not.
                required = child.get("required") == "Y" or (tag == 55 and is_required)
                if (group := self.layout(child)) or child.tag == "field":
                    members.append(FieldRef(tag, required, group))
        return tuple(members)


@pytest.fixture(params=FixVersion)
def version(request):
    return request.param


def test_layouts_match(version):
    ours, stock = base_dictionary(version), StockDictionary(version)
    assert ours.header == stock.layout(stock.root.find("header"))
    assert ours.trailer == stock.layout(stock.root.find("trailer"))
    served = b"0 1 2 3 4 5 8 9 A D F G H j V W X Y c d e f g h q r x y AF".split()
    assert set(ours.messages) == stock.messages.keys() & served
    for msg_type, message in ours.messages.items():
        assert message.name == stock.messages[msg_type].get("name")
        assert message.body == stock.layout(stock.messages[msg_type])


def test_the_same_tags_and_msg_types_exist(version):
    ours, stock = base_dictionary(version), StockDictionary(version)
    assert ours.defined_tags == set(stock.fields)
    assert ours.defined_msg_types == set(stock.messages)


def test_fields_match(version):
    ours, stock = base_dictionary(version), StockDictionary(version)
    layouts = [ours.header, ours.trailer, *(message.body for message in ours.messages.values())]
    used = {tag for layout in layouts for tag in layout_tags(layout)}
    inherited = base_dictionary(FixVersion.FIX44).fields if version is FIX50SP2 else ()
    assert set(ours.fields) == used.union(inherited)
    unlisted = OPEN_ENUMERATIONS | {35} | (OWN_FIX50_ENUMERATIONS if inherited else set())
    for tag, field in ours.fields.items():
        theirs = stock.fields[tag]
        assert field.name == theirs.get("name")
        assert field.type.upper() == theirs.get("type") or tag == MISC_FEE_TYPE
        if field.type != "Boolean" and tag not in unlisted:
            assert set(field.values) == {value.get("enum").encode() for value in theirs}


def test_every_raw_data_field_is_paired_with_its_length():
    fields = StockDictionary(FixVersion.FIX44).fields
    fields = fields | {
        tag: StockDictionary(FIX50SP2).fields[tag] for tag in base_dictionary(FIX50SP2).fields
    }
    raw_data = {tag for tag, each in fields.items() if each.get("type").endswith("DATA")}
    assert set(LENGTH_TAG_OF) == raw_data
    for data_tag, length_tag in LENGTH_TAG_OF.items():
        name = fields[data_tag].get("name")
        assert fields[length_tag].get("name") in (f"{name}Len", f"{name}Length")


def test_names():
    names = [tag_name(tag) for tag in (55, 47, 32, 9303, 1138, 4999)]
    assert names == ["Symbol", "Rule80A", "LastQty", "RoutingInst", "DisplayQty", None]


def test_quickfix_validates_with_the_generated_dictionary(version, tmp_path):
    quickfix = pytest.importorskip("quickfix")
    path = tmp_path / "generated.xml"
    path.write_text(dictionary_xml(version))
    dictionary = quickfix.DataDictionary(str(path))
    path.write_text(transport_dictionary_xml())
    transport = quickfix.DataDictionary(str(path))

    def validate(msg_type, body):
        text = frame(f"35={msg_type}|{HEADER}{body}", version.value.decode()).decode()
        if version is FIX50SP2:
            validate_over_fixt(text, transport, dictionary)
        else:
            dictionary.validate(quickfix.Message(text, dictionary, True))

    validate("A", "98=0|108=30|141=Y|1137=9|")
    validate("8", report("1", version))
    validate("D", ORDER + PILLAR_TAGS + "59=7|386=1|336=2|")
    validate("G", "41=O|" + ORDER + "336=2|")
    for body, error in [
        (ORDER + "59=Z|", "Value is incorrect.*: 59"),
        (ORDER + "9403=x|", "Incorrect data format.*: 9403"),
        (ORDER.replace(f"60={NOW}|", ""), "Required tag missing"),
    ]:
        with pytest.raises(quickfix.FIXException, match=error):
            validate("D", body)
