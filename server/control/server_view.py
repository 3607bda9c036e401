"""The server's settings that a client program needs in order to trade. Passwords are left out."""

from pydantic import BaseModel

from bumpex.config.field_types import NS_PER_US
from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.server.core.delay_line import AWAY_LATENCY_NS

FORMAT_VERSION = 1


class SessionView(BaseModel):
    comp_id: str
    dialect: str
    mpids: list[str]
    market_maker_in: list[str]
    needs_password: bool
    reset_on_logon: bool
    cancel_on_disconnect: str
    priority_updates: bool
    self_trade: str
    drop_copy: bool
    client_id: str | None = None


class ServerView(BaseModel):
    """How the server was started. A reset with a body does not change it."""

    version: int = FORMAT_VERSION
    profile: str
    comp_id: str
    delay_us: int
    processing_us: int = 0
    empty: bool
    durable: bool
    fix_port: int
    fix_tls: bool
    binary_port: int | None = None
    feed_interface: str
    feeds: dict[str, list[str]]
    sessions: list[SessionView]
    symbols: list[str]
    auto_list: bool = False
    """If true, orders list further symbols. `/api/symbols` has them all."""

    @property
    def stage_ns(self) -> int:
        """The natural latency of a routed order, from the book to an Away Market."""
        return self.processing_us * NS_PER_US + AWAY_LATENCY_NS


def session_settings_view(session: SessionSettings) -> SessionView:
    derived = {
        "mpids": session.all_mpids,
        "needs_password": session.password is not None,
        "drop_copy": session.drop_copy is not None,
    }
    return SessionView.model_validate(dict(session) | derived)


def server_view(settings: Settings, fix_port: int, binary_port: int | None) -> ServerView:
    return ServerView(
        profile=settings.profile,
        comp_id=settings.comp_id,
        delay_us=settings.site_delay_us,
        processing_us=settings.processing_us,
        empty=settings.empty,
        durable=settings.data_dir is not None,
        fix_port=fix_port,
        binary_port=binary_port,
        fix_tls=settings.fix.tls is not None,
        feed_interface=settings.feeds.interface,
        feeds={name: list(map(str, to)) for name, to in settings.feeds.destinations().items()},
        sessions=[session_settings_view(each) for each in settings.sessions],
        symbols=[each.symbol for each in settings.symbols],
        auto_list=settings.auto_list,
    )
