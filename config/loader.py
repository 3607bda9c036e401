"""Loads settings in layers: a venue profile, then a config file, then the command line."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.binary import BINARY_VENUE
from bumpex.config.field_types import normalize_key, suggest_choice
from bumpex.config.settings import FORMAT_VERSION, Settings
from bumpex.config.symbol_list import print_remark_once, read_symbols
from bumpex.config.text_files import InputFileError
from bumpex.config.toml_document import MAX_DEPTH, read_toml
from bumpex.config.validation_errors import ValidationProblem, describe_errors
from bumpex.engine.symbology import canonical_symbol

DEFAULT_PROFILE = "nyse-american"
MAX_EXTENDS = 16
PATH_KEYS = {("data_dir",), *[("fix", "tls", key) for key in ("certificate", "key", "client_ca")]}

SettingsLayer = Mapping[str, Any]


class SettingsError(Exception):
    def __init__(self, problems: list[ValidationProblem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def profile_names() -> list[str]:
    entries = files("bumpex.config").joinpath("profiles").iterdir()
    return sorted(Path(each.name).stem for each in entries if each.name.endswith(".toml"))


@cache
def load_profile(name: str) -> SettingsLayer:
    if name not in profile_names():
        message = f"there is no profile {name[:60]!r}; {suggest_choice(name, profile_names())}"
        raise SettingsError([ValidationProblem(("profile",), message)])
    text = files("bumpex.config").joinpath("profiles", f"{name}.toml").read_text("utf-8")
    own = tomllib.loads(text)
    profile = _merge_layers(load_profile(own.pop("extends")), own) if "extends" in own else own
    _drop_foreign_sessions(profile)
    return profile


def _drop_foreign_sessions(layer: dict[str, Any]) -> None:
    """Another venue does not inherit NYSE American's binary sessions."""
    if str(layer["venue"]).strip().upper() != BINARY_VENUE:
        layer["sessions"] = [each for each in layer["sessions"] if each.get("dialect") != "binary"]


def read_config(path: Path) -> SettingsLayer:
    """Reads a config file, with the files that `extends` and `symbols` name.

    Those names and the values of PATH_KEYS are relative to the file that gives them.
    """
    return _read_with_extends(path, ())


def _read_with_extends(path: Path, visited: tuple[Path, ...]) -> SettingsLayer:
    own: dict[str, Any] = {}
    inherited: SettingsLayer = {}
    document = read_toml(path)
    _check_own_keys(path, document)
    for key, value in document.items():
        if normalize_key(key) == "symbols" and isinstance(value, str):
            own[key] = read_symbols(_resolve_path(path, key, value))
        elif normalize_key(key) == "extends":
            base = _resolve_path(path, key, value)
            if base.resolve() in visited:
                raise InputFileError(f"{path}: extends: {base} leads back to this file")
            if len(visited) >= MAX_EXTENDS:
                raise InputFileError(f"{path}: extends: more than {MAX_EXTENDS} files in a chain")
            inherited = _read_with_extends(base, (*visited, base.resolve()))
        else:
            own[key] = _resolve_paths(path, (normalize_key(key),), value)
    return _merge_layers(_merge_layers({}, inherited), own) if inherited else own


def _check_own_keys(path: Path, document: SettingsLayer) -> None:
    """Checks what would be lost once this file is merged with the others of its chain."""
    keys = [normalize_key(key) for key in document]
    for key in ("extends", "symbols"):
        if keys.count(key) > 1:
            raise InputFileError(f"{path}: {key}: this key is given twice")
    if problem := _version_problem(dict(zip(keys, document.values(), strict=True))):
        raise InputFileError(f"{path}: {problem}")


def _version_problem(layer: SettingsLayer) -> ValidationProblem | None:
    version = str(layer.get("version", FORMAT_VERSION))
    message = f"this release reads version {FORMAT_VERSION}, not {version[:20]}"
    return None if version == str(FORMAT_VERSION) else ValidationProblem(("version",), message)


def _resolve_paths(path: Path, keys: tuple[str, ...], value: object) -> object:
    if keys in PATH_KEYS:
        return str(_resolve_path(path, ".".join(keys), value))
    if isinstance(value, Mapping) and any(each[: len(keys)] == keys for each in PATH_KEYS):
        return {
            key: _resolve_paths(path, (*keys, normalize_key(key)), each)
            for key, each in value.items()
        }
    return value


def _resolve_path(path: Path, key: str, name: object) -> Path:
    if not isinstance(name, str) or not name.strip() or "\0" in name or len(name) > 4096:
        raise InputFileError(f"{path}: {key}: should be the name of a file or a folder")
    return path.parent / name.strip()


def load_settings(*layers: SettingsLayer) -> Settings:
    """Merges layers over their profile and validates the result. Raises SettingsError.

    Later layers win. Tables merge key by key, and a list replaces the earlier list.
    """
    given: dict[str, Any] = {}
    for layer in layers:
        given = _merge_layers(given, layer)
    if problem := _version_problem(given):
        raise SettingsError([problem])
    name = given["profile"] = str(given.get("profile", DEFAULT_PROFILE)).strip().lower()
    merged = _merge_layers(load_profile(name), given)
    if "sessions" not in given:
        _drop_foreign_sessions(merged)
    try:
        settings = Settings.model_validate(merged)
    except ValidationError as error:
        raise SettingsError(describe_errors(error.errors())) from None
    listed = [each.symbol for each in settings.symbols]
    _remark_on_shared_spellings(listed)
    if unknown := set(settings.simulation.symbols).difference(listed):
        message = f"{min(unknown)} is not listed; {suggest_choice(min(unknown), listed)}"
        raise SettingsError([ValidationProblem(("simulation", "symbols"), message)])
    return settings


def _remark_on_shared_spellings(symbols: list[str]) -> None:
    first_spellings: dict[str, str] = {}
    for symbol in symbols:
        if (first := first_spellings.setdefault(canonical_symbol(symbol), symbol)) != symbol:
            print_remark_once(
                f"symbols: {first} and {symbol} are two spellings of one security. Each has its own"
                " book, but the feeds spell them alike; list only one"
            )


def _merge_layers(base: SettingsLayer, override: SettingsLayer, depth: int = 1) -> dict[str, Any]:
    merged = dict(base)
    seen: set[str] = set()
    for written, value in override.items():
        key = normalize_key(written)
        if key in seen:
            raise SettingsError([ValidationProblem((written,), "this key is given twice")])
        seen.add(key)
        below = merged.get(key)
        if isinstance(value, Mapping):
            if depth == MAX_DEPTH:
                raise SettingsError([ValidationProblem((), f"nested more than {MAX_DEPTH} deep")])
            value = _merge_layers(below if isinstance(below, Mapping) else {}, value, depth + 1)
        merged[key] = value
    return merged
