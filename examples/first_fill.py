"""Buys 100 ABCD from a running exchange, and prints its reports."""

from bumpex import FixClient

with FixClient("BROKER1") as client:
    client.order("first", "buy", "ABCD", 100)
    print(client.receive())  # 39=0: accepted
    print(client.receive())  # 39=2: filled
