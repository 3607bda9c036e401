"""Pieces of settings that tests in several folders use."""

ONE_SYMBOL = [{"symbol": "ABCD", "previous_close": "10.00"}]
MARKET_MAKERS = [{"comp_id": f"BROKER{number}", "market_maker_in": ["*"]} for number in (1, 2)]
PILLAR_MPIDS = {"PILLAR1": "PLRA", "PILLAR2": "PLRB"}
NO_FEEDS = {"xdp_a": [], "xdp_b": [], "cqs": [], "cts": []}


def pillar_session(comp_id, **settings):
    mpid = PILLAR_MPIDS.get(comp_id)
    return {"comp_id": comp_id, "dialect": "pillar", "password": "bumpex", "mpid": mpid} | settings
