"""Works out which addresses the listener joins, and which request server it uses."""

from collections.abc import Mapping, Sequence
from functools import cache
from ipaddress import IPv4Address
from typing import NamedTuple
from urllib.parse import urlsplit

from bumpex.config.feeds import FeedSettings
from bumpex.config.loader import load_settings
from bumpex.feeds.pcap import Address
from bumpex.server.tools.listen.options import ListenOptions, parse_host
from bumpex.server.tools.listen.sockets import CannotListen

_DEFAULT_PROFILES = {"itch": "nasdaq", "bbo": "nyse-american-2026", "trades": "nyse-american-2026"}
"""The profile that has a feed's default addresses, if the default profile has the feed off."""


class FeedEndpoints(NamedTuple):
    lines: list[Address]
    recovery: list[Address]
    """The retransmission and refresh channels. Empty if recovery is off."""
    request_server: Address | None
    """None means the default port on the host that sends the feed."""
    product_and_channel: tuple[int, int]
    recovers: bool


def resolve_endpoints(options: ListenOptions) -> FeedEndpoints:
    """Chooses the endpoints from the options, the exchange's API or the default settings.

    A feed at an unfamiliar address may be anybody's, so recovery is then off unless a request
    server is known.
    """
    feed, server = options.feed, options.request_server
    channels: Mapping[str, Sequence[Address]]
    if options.connect:
        channels, advertised_server, ids = _fetch_endpoints(options.connect, options.token, feed)
        names = ("xdp_a", "xdp_b") if feed == "xdp" else (feed,)
        lines, server = _pick_addresses(channels, names), server or advertised_server
        if not lines and not options.addresses:
            raise CannotListen(f"the exchange at {options.connect} has {feed} switched off")
    else:
        settings = _default_settings(_DEFAULT_PROFILES.get(feed))
        channels = settings.channels()
        ids = settings.product_ids().get(feed, 0), settings.channel_id
        lines = list(default_addresses(feed))
    unfamiliar = not set(options.addresses) <= set(lines)
    lines = list(options.addresses or lines)
    if options.summaries:
        lines += _pick_addresses(channels, [f"{feed}_summary"])
    recovery = list(options.recovery_addresses) or _recovery_addresses(channels, feed)
    # ITCH's answers come back to the socket that asks, so it has no side channel.
    recovers = (
        options.recover and bool(recovery or feed == "itch") and bool(server or not unfamiliar)
    )
    product = ids[0] if options.product_id is None else options.product_id
    channel = ids[1] if options.channel_id is None else options.channel_id
    return FeedEndpoints(lines, recovery * recovers, server, (product, channel), recovers)


@cache
def _default_settings(profile: str | None) -> FeedSettings:
    return load_settings({"profile": profile} if profile else {}).feeds


def default_addresses(feed: str) -> tuple[Address, ...]:
    return _default_settings(_DEFAULT_PROFILES.get(feed)).destinations()[feed]


def default_recovery_addresses(feed: str) -> list[Address]:
    return _recovery_addresses(_default_settings(_DEFAULT_PROFILES.get(feed)).channels(), feed)


def default_groups(feed: str) -> set[str]:
    """The default multicast groups of a feed and of its side channels."""
    channels = _default_settings(_DEFAULT_PROFILES.get(feed)).channels()
    return {
        host for name, to in channels.items() if name.partition("_")[0] == feed for host, _ in to
    }


def _recovery_addresses(channels: Mapping[str, Sequence[Address]], feed: str) -> list[Address]:
    return _pick_addresses(channels, [f"{feed}_retransmission", f"{feed}_refresh"])


def _pick_addresses(
    channels: Mapping[str, Sequence[Address]], names: Sequence[str]
) -> list[Address]:
    """Picks one address for each channel: a multicast group, or else its first unicast port."""
    picked = []
    for addresses in filter(None, map(channels.get, names)):
        groups = [
            (host, port) for host, port in addresses if _has_ip_property(host, "is_multicast")
        ]
        host, port = addresses[0]
        host = "127.0.0.1" if host == "localhost" else host
        picked.append(
            groups[0]
            if groups
            else (host if _has_ip_property(host, "is_loopback") else "0.0.0.0", port)
        )
    return picked


def _has_ip_property(host: str, property_name: str) -> bool:
    try:
        return bool(getattr(IPv4Address(host), property_name))
    except ValueError:
        return False


def _fetch_endpoints(
    url: str, token: str | None, feed: str
) -> tuple[dict[str, list[Address]], Address | None, tuple[int, int]]:
    from bumpex.api import ApiClient, ControlError  # Only --connect needs an HTTP client.

    try:
        with ApiClient(url, token, timeout=5) as api:
            view, host = api.get("/api/feeds"), urlsplit(api.url).hostname or ""
        channels = {name: list(map(parse_host, to)) for name, to in view["channels"].items()}
        named = view.get("itch_request_server") if feed == "itch" else view["request_server"]
        product = view.get("product_ids", {}).get(feed, view["product_id"])
        return channels, named and (host, parse_host(named)[1]), (product, view["channel_id"])
    except ControlError as error:
        if error.status in (0, 401, 403):
            hint = "; give --token, or set BUMPEX_TOKEN" * (error.status == 401)
            raise CannotListen(f"--connect: {error}{hint}") from None
    except ValueError, KeyError, TypeError, AttributeError:
        pass
    raise CannotListen(f"--connect: {url} does not answer as an exchange's API does")
