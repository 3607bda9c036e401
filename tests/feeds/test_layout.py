"""Packers, which take only the fields of a layout that vary."""

import pytest

from bumpex.feeds.layout import WireLayout, char, filler, u8, u16

SAMPLE = WireLayout(
    "a sample", ">", u8("Kind", 7), u16("Size"), filler("Gap", 2), char("Side"), char("Firm", 3)
)


def test_a_packer_binds_the_fields_before_its_first_and_pads_those_between():
    tail = SAMPLE.sublayout("Side", "Firm")
    assert SAMPLE.packer("Size", tail)(258, tail.pack(Firm="AB")) == b"\7\1\2\0\0 AB "


@pytest.mark.parametrize("given", [("Size", "Firm"), ("Size", "Side"), ("Side", "Size", "Firm")])
def test_a_packer_may_not_skip_a_field_that_is_not_zeros_or_change_the_order(given):
    with pytest.raises(ValueError, match="a sample needs the field after"):
        SAMPLE.packer(*given)
