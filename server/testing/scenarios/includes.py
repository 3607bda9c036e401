"""Resolves a scenario's includes into one merged heading and one list of steps."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from bumpex.config.field_types import StrictModel
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text_files import InputFileError
from bumpex.config.validation_errors import ValidationProblem, describe_errors
from bumpex.server.testing.scenarios.expansion import ExpansionBudget
from bumpex.server.testing.scenarios.heading import FORMAT_VERSION, ScenarioHeading
from bumpex.server.testing.scenarios.streamed_file import read_step_batches, read_streamed_heading
from bumpex.server.testing.scenarios.yaml_document import KeyPath, YamlDocument

MAX_INCLUDES = 1_000
MAX_NESTING = 20
MAX_STEPS = 1_000_000
MAX_TOTAL_VALUES = 3_000_000
MAX_TOTAL_CHARS = 256 * 1024 * 1024

_OWN_KEYS = ("name", "description", "setup", "streamed")
_NOT_INHERITED = (*_OWN_KEYS, "include", "steps")


class SourceLocation(NamedTuple):
    document: YamlDocument
    key_path: KeyPath = ()

    def __str__(self) -> str:
        return self.document.location_of(self.key_path)

    def at(self, *steps: str | int) -> SourceLocation:
        return SourceLocation(self.document, (*self.key_path, *steps))

    def error(self, *found: ValidationProblem) -> InputFileError:
        return InputFileError("\n".join(f"{self.at(*each.path)}: {each}" for each in found))

    def validate[M: StrictModel](self, model: type[M], data: Any) -> M:
        try:
            return model.model_validate(data)
        except ValidationError as error:
            raise self.error(*describe_errors(error.errors(include_url=False))) from None


class ScenarioSources:
    def __init__(self, path: Path) -> None:
        self.documents: list[YamlDocument] = []
        """The files in the order that their headings are merged. The scenario's own is last."""
        self._heading_data: dict[str, Any] = {}
        self.budget = ExpansionBudget()
        self._steps: list[tuple[SourceLocation, Any]] = []
        self._parsed: dict[Path, YamlDocument] = {}
        self._symbol_files: dict[Path, list[dict[str, Any]]] = {}
        self.value_count = self._char_count = 0
        self._path, self._streamed_heading = path, read_streamed_heading(path)
        self._read_file(path, ())
        own = self.documents[-1].data
        not_inherited = {key: own[key] for key in _OWN_KEYS if key in own}
        self.heading = SourceLocation(self.documents[-1]).validate(
            ScenarioHeading, self._heading_data | not_inherited
        )

    @property
    def is_streamed(self) -> bool:
        return self._streamed_heading is not None

    def steps(self) -> Iterator[tuple[SourceLocation, Any]]:
        """Each step as written. A streamed file is read again at each call."""
        yield from self._steps
        if self._streamed_heading is not None:
            for batch in read_step_batches(self._path, self._streamed_heading):
                for index, raw in enumerate(batch.data):
                    yield SourceLocation(batch, (index,)), raw

    def location_of(self, *keys: str) -> SourceLocation:
        """The root of the last file that sets this heading key, and so decides its value."""
        for depth in range(len(keys), 0, -1):
            for document in reversed(self.documents):
                if _has_keys(document.data, keys[:depth]):
                    return SourceLocation(document)
        return SourceLocation(self.documents[-1])

    def _parse(self, path: Path, included_at: SourceLocation | None) -> YamlDocument:
        """Parses a file once, but counts it each time that it is included."""
        document = self._parsed.get(path.resolve())
        if document is None:
            text = self._streamed_heading if included_at is None else None
            document = self._parsed[path.resolve()] = YamlDocument(path, self.budget, text)
        else:
            self.budget.spend(document.value_count, document.char_count, included_at)
        self.value_count += document.value_count
        self._char_count += document.char_count
        if self.value_count > MAX_TOTAL_VALUES or self._char_count > MAX_TOTAL_CHARS:
            raise InputFileError(
                f"{included_at or path}: with its includes, the scenario has over"
                f" {MAX_TOTAL_VALUES:,} values or {MAX_TOTAL_CHARS >> 20} MiB of text; split it"
            )
        return document

    def _read_file(
        self, path: Path, chain: tuple[Path, ...], included_at: SourceLocation | None = None
    ) -> None:
        document = self._parse(path, included_at)
        top, data = SourceLocation(document), document.data
        version = data.get("version") if isinstance(data, dict) else None
        if version not in (None, str(FORMAT_VERSION)):
            message = f"this release reads version {FORMAT_VERSION}, not {version}"
            raise top.error(ValidationProblem(("version",), message))
        heading = top.validate(ScenarioHeading, data)
        for index, name in enumerate(heading.include):
            self._include(top.at("include", index), name, (*chain, path))
        for index, raw in enumerate(heading.steps):
            location = top.at("steps", index)
            if not isinstance(raw, dict) or list(raw) != ["include"]:
                self._steps.append((location, raw))
            elif isinstance(raw["include"], str):
                self._include(location, raw["include"], (*chain, path))
            else:
                raise InputFileError(f"{location}: include takes the name of one file")
        if isinstance(heading.symbols, str):
            file = _resolve_relative(path, heading.symbols)
            if file not in self._symbol_files:
                self._symbol_files[file] = _read_symbol_file(top.at("symbols"), file)
            data = data | {"symbols": self._symbol_files[file]}
        self.documents.append(document)
        self._heading_data = _deep_merge(
            self._heading_data, {k: v for k, v in data.items() if k not in _NOT_INHERITED}
        )

    def _include(self, location: SourceLocation, name: str, chain: tuple[Path, ...]) -> None:
        path = _resolve_relative(chain[-1], name)
        if not _is_file(path):
            raise InputFileError(f"{location}: cannot include {name!r}: there is no file {path}")
        if any(path.samefile(each) for each in chain):
            cycle = " > ".join(each.name for each in (*chain, path))
            raise InputFileError(f"{location}: these files include each other in a cycle: {cycle}")
        if len(chain) > MAX_NESTING or len(self.documents) > MAX_INCLUDES:
            raise InputFileError(
                f"{location}: over {MAX_INCLUDES} includes, or {MAX_NESTING} levels of them"
            )
        if len(self._steps) > MAX_STEPS:
            raise InputFileError(f"{location}: over {MAX_STEPS} steps")
        self._read_file(path, chain, location)


class FileRole(NamedTuple):
    includes: frozenset[Path] = frozenset()
    is_setup: bool = False
    has_name: bool = False
    has_expectations: bool = False


def read_file_role(path: Path) -> FileRole:
    try:
        streamed_heading = read_streamed_heading(path)
        document = YamlDocument(path, text=streamed_heading)
        heading = SourceLocation(document).validate(ScenarioHeading, document.data)
    except InputFileError:
        return FileRole()  # The error is reported when the file is run.
    steps = [each for each in heading.steps if isinstance(each, dict)]
    written = [*heading.include, *(each.get("include") for each in steps)]
    names = {name for name in written if isinstance(name, str)}
    files = (_resolve_relative(path, name) for name in names)
    includes = frozenset(each.resolve() for each in files if _is_file(each))
    has_expectations = streamed_heading is not None or any("expect" in each for each in steps)
    return FileRole(includes, heading.setup, bool(heading.name), has_expectations)


def _read_symbol_file(location: SourceLocation, path: Path) -> list[dict[str, Any]]:
    if not _is_file(path):
        raise InputFileError(
            f"{location}: symbols: give a list, or a CSV file; there is no file {path}"
        )
    return read_symbols(path)


def _resolve_relative(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The name is too long for the file system.
        return False


def _has_keys(data: Any, keys: tuple[str, ...]) -> bool:
    return not keys or (
        isinstance(data, dict) and keys[0] in data and _has_keys(data[keys[0]], keys[1:])
    )


def _deep_merge(base: Any, override: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(override, dict):
        return override
    return base | {key: _deep_merge(base.get(key), value) for key, value in override.items()}
