"""What the certification of a feed handler needs beyond the operator's actions."""

from bumpex.feeds.xdp.request_server import RequestListener
from bumpex.server.control.operation import Operation
from bumpex.server.exchange.exchange import Exchange


def last_xdp_seq(exchange: Exchange) -> int:
    return exchange.market_data.recovery.last_xdp_seq


def add_request_listener(exchange: Exchange, listener: RequestListener) -> None:
    exchange.market_data.recovery.request_server.listeners.append(listener)


def request_connection_count(exchange: Exchange) -> int:
    return len(exchange.market_data.recovery.request_server.connections)


class SendRequestServerHeartbeat(Operation):
    """Brings the request server's next heartbeat forward, on every connection."""

    def _apply(self, exchange: Exchange) -> None:
        exchange.market_data.recovery.request_server.expedite_heartbeats()


class PublishRefresh(Operation):
    """Sends a refresh of every symbol, as if a client had asked for one."""

    def _apply(self, exchange: Exchange) -> None:
        exchange.market_data.recovery.refresh(0)
