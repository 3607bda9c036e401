"""The settings for a run: the client's and the contra's sessions, and no simulated trading."""

from collections.abc import Sequence
from contextlib import suppress

from pydantic import ValidationError

from bumpex.config.binary import BINARY_VENUE
from bumpex.config.field_types import suggest_choice
from bumpex.config.fix import DropCopySettings, SessionSettings
from bumpex.config.settings import Settings, SymbolSettings
from bumpex.config.text_files import InputFileError
from bumpex.server.settings import new_session
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.steps import CertBurst, CertOrder

DEFAULT_DROP_COPY_ID = "DROP1"
_KEEPS_SEQUENCE_NUMBERS = {"reset_on_logon": False, "daily_reset": False}


def client_session(settings: Settings, comp_id: str | None, dialect: str | None) -> SessionSettings:
    """Returns the session of `comp_id`, or else the dialect's first. Creates one if need be."""
    if comp_id == contra.COMP_ID:
        raise InputFileError(f"--comp-id: {comp_id} is the party that trades against the client")
    if dialect == "binary" and settings.venue != BINARY_VENUE:
        raise InputFileError(f"--dialect: the {settings.profile} profile has no binary gateway")
    if comp_id is None:
        trading = [each for each in settings.sessions if each.drop_copy is None]
        session = next((each for each in trading if dialect in (None, each.dialect)), None)
    else:
        session = next((each for each in settings.sessions if each.comp_id == comp_id), None)
    if session is None:
        session = new_session(comp_id or "CLIENT", dialect)
    if session.drop_copy is not None:
        raise InputFileError(f"--comp-id: {comp_id} is a drop copy, which enters no orders")
    if dialect not in (None, session.dialect):
        raise InputFileError(
            f"--comp-id: {comp_id} speaks the {session.dialect} dialect, not {dialect}"
        )
    return session.model_copy(update={"market_maker_in": ("*",), **_KEEPS_SEQUENCE_NUMBERS})


def drop_copy_session(
    settings: Settings, client: SessionSettings, comp_id: str | None
) -> SessionSettings:
    """Returns the session of `comp_id`, or else the first drop copy, set to copy the firm alone."""
    if comp_id in (client.comp_id, contra.COMP_ID, contra.DESK_COMP_ID):
        raise InputFileError(f"--drop-copy-id: {comp_id} enters orders; a drop copy needs its own")
    known = (e for e in settings.sessions if (e.comp_id == comp_id if comp_id else e.drop_copy))
    session = next(known, None) or new_session(comp_id or DEFAULT_DROP_COPY_ID, None)
    covers = DropCopySettings(sessions=(client.comp_id, contra.DESK_COMP_ID), starts="at_logon")
    return session.model_copy(update={"drop_copy": covers, **_KEEPS_SEQUENCE_NUMBERS})


def build_run_settings(
    settings: Settings,
    client: SessionSettings,
    cases: Sequence[CertificationCase],
    drop_copy: SessionSettings | None = None,
) -> Settings:
    if settings.auto_list:
        settings = _with_case_symbols(settings, cases)
    listed = [each.symbol for each in settings.symbols]
    for case in cases:
        for symbol in sorted(case.symbols.difference(listed)):
            hint = suggest_choice(symbol, listed)
            raise InputFileError(
                f"{case.where}: {case.id} trades {symbol}, which is not listed; {hint}"
            )
    parties = [client, contra.SESSION]
    if drop_copy is not None:
        parties += [SessionSettings(comp_id=contra.DESK_COMP_ID, mpid=client.mpid), drop_copy]
    taken = {each.comp_id for each in parties}
    others = [each for each in settings.sessions if each.comp_id not in taken]
    # The auction cases take the market clock through several days, with the client logged on.
    pillar = settings.fix.pillar.model_copy(update={"daily_reset": False})
    changes = {
        "sessions": (*parties, *others),
        "empty": True,
        "hold_open": False,
        "standby": False,
        "time": max(0, cases[0].start_ns - 60 * 10**9),
        "fix": settings.fix.model_copy(update={"pillar": pillar}),
        "luld": settings.luld.model_copy(update={"automatic": False}),
        "simulation": settings.simulation.model_copy(update={"traders": False}),
    }
    return settings.model_copy(update=changes)


def _with_case_symbols(settings: Settings, cases: Sequence[CertificationCase]) -> Settings:
    """Lists each unknown symbol before the run, because a case's set-up already quotes it."""
    listings = {each.symbol: each for each in settings.symbols}
    for order in (step.action for case in cases for step in case.steps):
        if isinstance(order, CertOrder | CertBurst) and order.symbol not in listings:
            with suppress(ValidationError):  # A later order may have a usable price.
                terms = {"symbol": order.symbol, "previous_close": order.price}
                listing = SymbolSettings.model_validate(terms)
                listings[listing.symbol] = listing
    return settings.model_copy(update={"symbols": tuple(listings.values())})
