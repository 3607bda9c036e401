"""Wireshark's dissector from the Open Markets Initiative reads a session with every message type.

It needs tshark, and the dissector in the outside test data's `dissectors` folder.
"""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.layout import type_of
from tests.support.binary_harness import GT, REF, TG, BinaryHarness, add_on
from tests.support.shared_data import SHARED, needs

DISSECTOR = SHARED / "dissectors/Nyse_AmexEquities_BinaryGateway_PillarStream_v5_17_Dissector.lua"
THEIR_NAMES = {"MPSubID": "mpsubid1", "LocateReqd": "locatereqdu81"}
PLAIN_ACK_BYTES = 32 + 102
"""Here the dissector looks for an add-on where there is none, and fails after the last field."""
pytestmark = [
    needs("dissectors"),
    pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed"),
]


def whole_session():
    maker = {"comp_id": "MM", "dialect": "binary", "password": "bumpex", "mpid": "MMMM"}
    harness = BinaryHarness(
        profile="nyse-american-2026", sessions=[maker | {"market_maker_in": ["*"]}]
    )
    member = harness.connect_binary("MM").log_in().open(GT, 1).open(REF, 1).open(TG).heartbeat()
    member.configure(1, 1, 1, 1).request(0x0282).order(1, 500, user_data=b"U", tail=add_on(100))
    fill = next(each for each in member.order(2, side=3).receive() if each.kind == "fill")
    harness.perform("bust", trade_id=fill.deal >> 32)
    member.modify(3, 1, 400).order(4, orig=3, qty=200).cancel(5, 4).cancel(6, 4).order(7, tif=2)
    member.order(8).bulk_cancel(9, 2, symbol=1, side=1).close(TG).receive()
    return member.wire


def dissect(wire, folder):
    """Gives the dissector one message a packet, since it reads no more."""
    lines = [f"{'I' if is_inbound else 'O'} 000000 {frame.hex(' ')}" for is_inbound, frame in wire]
    (folder / "session.txt").write_text("\n".join(lines) + "\n")
    run = {"cwd": folder, "check": True, "capture_output": True}
    subprocess.run(["text2pcap", "-D", "-T", "50001,9870", "session.txt", "session.pcapng"], **run)
    command = ["tshark", "-X", f"lua_script:{DISSECTOR}", "-r", "session.pcapng", "-T", "pdml"]
    return ElementTree.fromstring(subprocess.run(command, **run).stdout).findall("packet")


def test_every_field_is_where_the_dissector_reads_it(tmp_path):
    wire, seen = whole_session(), set()
    for (_, frame), packet in zip(wire, dissect(wire, tmp_path), strict=True):
        fields = [each for each in packet.iter("field") if each.get("name").startswith("nyse.")]
        theirs = {each.get("name").rpartition(".")[2]: each.get("value") for each in fields}
        if ref_id := theirs.get("refseqmsgid"):
            theirs |= {"refstreamid": ref_id[:16], "refseq": ref_id[16:]}
        offset = 32 if type_of(frame) == layouts.SEQ_MSG.msg_type else 0
        layout = layouts.LAYOUTS[type_of(frame, offset)]
        seen.add(layout)
        has_error = any("lua.error" in each.get("name", "") for each in packet.iter())
        assert not has_error or (layout, len(frame)) == (layouts.ORDER_ACK, PLAIN_ACK_BYTES)
        for field, value in zip(layout.fields, layout.unpack(frame, offset), strict=True):
            ours = value if isinstance(value, bytes) else value.to_bytes(field.size, "little")
            name = THEIR_NAMES.get(field.name, field.name.lower())
            assert theirs[name] == ours.hex(), (layout.name, field.name)
    assert seen == {*layouts.LAYOUTS.values()} - {layouts.SEQ_MSG, *layouts.ADD_ONS.values()}
