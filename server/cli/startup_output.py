"""The start-up banner and the ready file, which give a running exchange's addresses."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bumpex.config.field_types import Address
from bumpex.server.control.views import clock_view, open_order_count
from bumpex.server.runtime.listen_socket import ServerStartError
from bumpex.server.web.lifecycle import RunningServer

MAX_LISTED = 10
FEEDS = ("xdp_a", "xdp_b", "cqs", "cts")
OPTIONAL_FEEDS = {"bbo": "BBO feed", "trades": "Trades feed", "itch": "ITCH feed"}
"""The feeds that are listed only when they are on, with their labels in the banner."""


def format_banner(server: RunningServer, generated_token: str | None) -> str:
    settings = server.live.settings
    feeds, clock = settings.feeds, clock_view(server.live.exchange)
    phase = f"{clock.phase} session" if clock.phase in ("early", "core", "late") else clock.phase
    is_empty = server.live.exchange.settings.empty  # A stored reset overrides the config.
    market = "empty" if is_empty else "simulated liquidity around each previous close"
    extra_ports = "".join(f" and {port}" for port in settings.extra_fix_ports)
    fix = f"{server.fix}{extra_ports}{' (TLS)' * bool(settings.fix.tls)}"
    rows = [
        ("FIX", f"{fix}, TargetCompID {settings.comp_id}, version 4.2, 4.4 or 5.0"),
        ("Log on as", _format_list(session.comp_id for session in settings.fix_sessions)),
        *_binary_rows(server),
        ("Symbols", _format_list(each.symbol for each in settings.symbols)),
        ("Market", "simulated traders" if settings.simulation.traders else market),
        (
            "Clock",
            f"{clock.date} {clock.time[:8]} Eastern, {phase}{', held open' * settings.hold_open}",
        ),
        ("XDP feed", f"A {_format_list(feeds.xdp_a)}; B {_format_list(feeds.xdp_b)} (delayed)"),
        *(
            (label, _format_list(addresses))
            for name, label in OPTIONAL_FEEDS.items()
            if (addresses := getattr(feeds, name))
        ),
        ("SIP feeds", f"CQS {_format_list(feeds.cqs)}; CTS {_format_list(feeds.cts)}"),
        ("Multicast", f"on {feeds.interface}, TTL {feeds.ttl}"),
        ("Console", f"{browser_url(server.http)}/"),
        ("Control API", f"{browser_url(server.http)}/openapi.json"),
    ]
    if requests := server.services.get("xdp_requests"):
        rows.insert(-2, ("XDP requests", str(requests)))
    if requests := server.services.get("itch_requests"):
        rows.insert(-2, ("ITCH resend", f"{requests} (UDP)"))
    if settings.data_dir is not None:
        orders = open_order_count(server.live.exchange)
        rows.append(("Data", f"{settings.data_dir}, with {orders:,} open orders"))
    if generated_token is not None:
        rows.append(("API token", generated_token))
    title = f"Bumpex is ready: {settings.profile}, {settings.site_delay_us} microseconds each way"
    return "\n".join([title, *(f"  {name:<12} {value}" for name, value in rows)])


def _binary_rows(server: RunningServer) -> list[tuple[str, str]]:
    settings, address = server.live.settings, server.services.get("binary")
    names = _format_list(session.comp_id for session in settings.binary_sessions)
    users = f"log in as {names}" if settings.binary_sessions else "with no session configured"
    tls = " (TLS)" * bool(settings.fix.tls)
    return [("Binary", f"{address}{tls}, {users}")] if address else []


@contextmanager
def ready_file_cleanup(path: Path | None) -> Iterator[None]:
    """Removes the ready file before and after a run, so that no script finds a stale one."""
    _remove_ready_file(path)
    try:
        yield
    finally:
        _remove_ready_file(path)


def _remove_ready_file(path: Path | None) -> None:
    """Leaves the file alone if it is not a ready file, or if another running exchange wrote it."""
    with suppress(OSError, ValueError, KeyError, TypeError, OverflowError):
        if path is not None and path.is_file():
            written = json.loads(path.read_bytes())
            if "fix_port" in written and not _is_another_process(written["pid"]):
                path.unlink()


def _is_another_process(pid: int) -> bool:
    try:
        os.kill(pid, 0)  # Signal 0 only tests whether the process exists.
    except ProcessLookupError:
        return False
    return pid != os.getpid()


def write_ready_file(path: Path, server: RunningServer) -> None:
    settings = server.live.settings
    feeds = (*FEEDS, *(name for name in OPTIONAL_FEEDS if getattr(settings.feeds, name)))
    addresses = {
        "version": 1,
        "pid": os.getpid(),
        "comp_id": settings.comp_id,
        "host": server.fix.host,
        "fix_port": server.fix.port,
        "binary_port": server.live.binary_port,
        "tls": bool(settings.fix.tls),
        "http_port": server.http.port,
        "http_url": _http_url(server.http),
        "services": {name: str(address) for name, address in server.services.items()},
        "feeds": {name: [str(each) for each in getattr(settings.feeds, name)] for name in feeds},
    }
    text = json.dumps(addresses, indent=2) + "\n"
    try:
        if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
            path.write_text(text)
        else:  # The rename is atomic, so a waiting script never reads half of the file.
            temp_file = path.with_name(f"{path.name}.{os.getpid()}.tmp")
            temp_file.write_text(text)
            temp_file.replace(path)
    except OSError as error:
        raise ServerStartError(f"--ready-file: cannot write {path}: {error.strerror}") from None


def browser_url(address: Address) -> str:
    """Returns the URL, with loopback in place of a wildcard address, which browsers refuse."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address.host, address.host)
    return _http_url(Address(host, address.port))


def _http_url(address: Address) -> str:
    return f"http://[{address.host}]:{address.port}" if ":" in address.host else f"http://{address}"


def _format_list(items: Iterable[object]) -> str:
    names = [str(item) for item in items]
    more = f" and {len(names) - MAX_LISTED} more" if len(names) > MAX_LISTED else ""
    return ", ".join(names[:MAX_LISTED]) + more or "off"
