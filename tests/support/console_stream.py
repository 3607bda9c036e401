"""Reads the console's stream as its page does, and finds the page's panels."""

import json


def first_update(server, topic, **query):
    with server.api.stream("GET", "/api/console/stream", params={"topics": topic, **query}) as sent:
        assert sent.status_code == 200
        return next(line[topic] for line in map(json.loads, sent.iter_lines()) if topic in line)


def panel(page, name):
    return page.get_by_role("region", name=name, exact=True)


def order(server, side, qty, price=None, symbol="ABCD", **more):
    terms = {"symbol": symbol, "side": side, "qty": str(qty), "price": price, **more}
    return server.post("/api/console/order", **terms)["id"]
