"""Prices convert between text and integers without loss."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from bumpex.engine.prices import format_price, parse_price


@given(st.decimals(-(10**9), 10**9, places=6))
def test_prices_are_read_and_written_exactly(number):
    price = parse_price(format(number, "f"))
    assert price == number * 10**6
    assert Decimal(format_price(price)) == number
