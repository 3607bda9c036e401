"""The data directory's format version, and the settings that its stored state depends on."""

import json
import os
from pathlib import Path
from typing import Any

import structlog

from bumpex.config.settings import Settings, SymbolSettings
from bumpex.engine.prices import format_price
from bumpex.engine.symbology import cta_symbol
from bumpex.server.journal.errors import DataDirError

log = structlog.get_logger()

FORMAT_VERSION = 2
"""Version 2 adds records, and fields with defaults. `message_store.py` migrates sent messages."""
FILE_NAME = "manifest.json"


def pinned_settings(settings: Settings) -> dict[str, Any]:
    """The settings that must not change between runs. Sessions and symbols may be added."""
    return {
        "profile": settings.profile,
        "venue": settings.venue,
        "comp_id": settings.comp_id,
        "router": settings.router,
        "auctions.rules": settings.auctions.rules,
        "empty": settings.empty,
        "hold_open": settings.hold_open,
        "sessions": {
            each.comp_id: {
                "dialect": each.dialect,
                "mpid": each.firm,
                "drop_copy": each.drop_copy is not None,
            }
            for each in settings.sessions
        },
        "symbols": {
            each.symbol: {
                "previous_close": format_price(each.previous_close),
                "listing_market": each.listing_market or settings.venue,
                "round_lot": each.round_lot,
                "luld_tier": each.luld_tier,
                "pilot_group": each.pilot_group,
                "underlying": each.option and each.option.underlying,
                "increments": each.option and each.option.increments,
            }
            for each in settings.symbols
        },
    }


def check_manifest(folder: Path, settings: Settings) -> bool:
    """Returns whether a manifest exists. Raises DataDirError if it is unreadable or conflicts."""
    path = folder / FILE_NAME
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format"]
        if version not in range(1, FORMAT_VERSION + 1):
            raise DataDirError(
                f"{folder} has format version {version}, and this release reads up to"
                f" version {FORMAT_VERSION}; use the release that wrote it, or a later one"
            )
        conflict = _find_conflict(manifest["exchange"], pinned_settings(settings), "")
    except FileNotFoundError:
        return False
    except OSError as error:
        raise DataDirError(f"cannot use {folder}: {error.strerror}") from None
    except ValueError, KeyError, TypeError, AttributeError:
        raise DataDirError(
            f"{folder} is damaged, or is another program's: {FILE_NAME} cannot be read"
        ) from None
    if conflict:
        raise DataDirError(
            f"{folder} was made under a conflicting config: {conflict}. Use the earlier config,"
            " or another directory"
        )
    return True


class ManifestWatcher:
    """Polls the manifest for a standby. The primary may add symbols, or the file may vanish."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder = folder
        self._settings = settings
        self._checked: tuple[int, int] | None = None

    def check(self) -> bool:
        """As `check_manifest`, but it reads only a file that has changed."""
        try:
            status = (self._folder / FILE_NAME).stat()
        except OSError:
            return check_manifest(self._folder, self._settings)
        if (stamp := (status.st_ino, status.st_mtime_ns)) != self._checked:
            if not check_manifest(self._folder, self._settings):
                return False
            self._checked = stamp
        return True


def write_manifest(folder: Path, settings: Settings) -> None:
    manifest: dict[str, Any] = {"format": FORMAT_VERSION, "exchange": pinned_settings(settings)}
    if listings := _version_1_listings(folder):
        manifest["version_1_symbols"] = list(listings)
    text = json.dumps(manifest, indent=1) + "\n"
    path, temp_path = folder / FILE_NAME, folder / f"{FILE_NAME}.tmp"
    if not path.exists() or path.read_bytes() != text.encode():
        with temp_path.open("w") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        temp_path.replace(path)


def keep_version_1_listings(settings: Settings) -> Settings:
    """Lists a symbol as a directory of version 1 has it, if its config now reads differently.

    That release ignored a symbol list's exchange and lot size columns, and read BACpA as BACPA.
    """
    listings = _version_1_listings(settings.data_dir) if settings.data_dir else {}
    if not listings:
        return settings

    def as_stored(each: SymbolSettings) -> SymbolSettings:
        name = each.symbol if each.symbol in listings else cta_symbol(each.symbol).upper()
        if (stored := listings.get(name)) is None:
            return each
        changes: dict[str, object] = {"symbol": name}
        if stored["listing_market"] == settings.venue != (each.listing_market or settings.venue):
            changes["listing_market"] = None
        if stored["round_lot"] == SymbolSettings.model_fields["round_lot"].default:
            changes["round_lot"] = stored["round_lot"]
        return each.model_copy(update=changes)

    symbols = tuple(map(as_stored, settings.symbols))
    if kept := [
        new.symbol for old, new in zip(settings.symbols, symbols, strict=True) if old != new
    ]:
        why = "the data directory lists them otherwise than the config; a new one would follow it"
        log.warning("stored_listings_kept", count=len(kept), first=kept[0], why=why)
    return settings.model_copy(update={"symbols": symbols})


def _version_1_listings(folder: Path) -> dict[str, dict[str, Any]]:
    """The symbols that the directory had in version 1. `check_manifest` reports a damaged file."""
    try:
        manifest = json.loads((folder / FILE_NAME).read_bytes())
        stored = manifest["exchange"]["symbols"]
        names = stored if manifest["format"] == 1 else manifest.get("version_1_symbols", ())
        return {
            name: {key: stored[name][key] for key in ("listing_market", "round_lot")}
            for name in names
        }
    except OSError, ValueError, KeyError, TypeError:
        return {}


def _find_conflict(stored: dict[str, Any], given: dict[str, Any], prefix: str) -> str | None:
    for name, value in stored.items():
        if name not in given:
            return f"{prefix}{name} is missing from this one"
        if isinstance(value, dict):
            if found := _find_conflict(value, given[name], f"{prefix}{name}."):
                return found
        elif value != given[name]:
            return f"{prefix}{name} was {json.dumps(value)}, and is now {json.dumps(given[name])}"
    return None
