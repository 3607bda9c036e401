"""Follows a scenario's includes, to one heading and one list of steps."""

from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from bumpex.config.fields import Strict
from bumpex.config.problems import Problem, problems
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text import BadFile
from bumpex.server.testing.scenarios.document import Document, Place
from bumpex.server.testing.scenarios.heading import FORMAT_VERSION, Heading

MAX_INCLUDES = 1_000
MAX_NESTING = 20
MAX_STEPS = 1_000_000

_NOT_INHERITED = ("name", "description", "include", "setup", "steps")

M = TypeVar("M", bound=Strict)


class Spot(NamedTuple):
    document: Document
    place: Place = ()

    def __str__(self) -> str:
        return self.document.where(self.place)

    def at(self, *steps: str | int) -> "Spot":
        return Spot(self.document, (*self.place, *steps))

    def bad(self, *found: Problem) -> BadFile:
        return BadFile("\n".join(f"{self.at(*each.path)}: {each}" for each in found))

    def checked(self, model: type[M], data: Any) -> M:
        try:
            return model.model_validate(data)
        except ValidationError as error:
            raise self.bad(*problems(error.errors())) from None


class Sources:
    def __init__(self, path: Path) -> None:
        self.documents: list[Document] = []
        """In the order that their headings are laid over one another, so the file's own is last."""
        self._data: dict[str, Any] = {}
        self.steps: list[tuple[Spot, Any]] = []
        self._read(path, ())
        own = self.documents[-1].data
        kept = {key: own[key] for key in ("name", "description", "setup") if key in own}
        self.heading = Spot(self.documents[-1]).checked(Heading, self._data | kept)

    def spot_of(self, *keys: str) -> Spot:
        """The top of the file that has the last word on a key of the heading."""
        for depth in range(len(keys), 0, -1):
            for document in reversed(self.documents):
                if _has(document.data, keys[:depth]):
                    return Spot(document)
        return Spot(self.documents[-1])

    def _read(self, path: Path, chain: tuple[Path, ...]) -> None:
        document = Document(path)
        top, data = Spot(document), document.data
        version = data.get("version") if isinstance(data, dict) else None
        if version not in (None, str(FORMAT_VERSION)):
            message = f"this release reads version {FORMAT_VERSION}, not {version}"
            raise top.bad(Problem(("version",), message))
        heading = top.checked(Heading, data)
        for index, name in enumerate(heading.include):
            self._include(top.at("include", index), name, (*chain, path))
        for index, written in enumerate(heading.steps):
            spot = top.at("steps", index)
            if not isinstance(written, dict) or list(written) != ["include"]:
                self.steps.append((spot, written))
            elif isinstance(written["include"], str):
                self._include(spot, written["include"], (*chain, path))
            else:
                raise BadFile(f"{spot}: include takes the name of one file")
        if isinstance(heading.symbols, str):
            data = data | {
                "symbols": _symbol_list(top.at("symbols"), _beside(path, heading.symbols))
            }
        self.documents.append(document)
        self._data = _merged(self._data, {k: v for k, v in data.items() if k not in _NOT_INHERITED})

    def _include(self, spot: Spot, name: str, chain: tuple[Path, ...]) -> None:
        path = _beside(chain[-1], name)
        if not _is_file(path):
            raise BadFile(f"{spot}: cannot include {name!r}: there is no file {path}")
        if any(path.samefile(each) for each in chain):
            circle = " > ".join(each.name for each in (*chain, path))
            raise BadFile(f"{spot}: these files include each other in a cycle: {circle}")
        if len(chain) > MAX_NESTING or len(self.documents) > MAX_INCLUDES:
            raise BadFile(f"{spot}: over {MAX_INCLUDES} includes, or {MAX_NESTING} levels of them")
        if len(self.steps) > MAX_STEPS:
            raise BadFile(f"{spot}: over {MAX_STEPS} steps")
        self._read(path, chain)


class Role(NamedTuple):
    includes: frozenset[Path] = frozenset()
    is_set_up: bool = False
    expects: bool = False
    """It has a name and an expectation, so it is a scenario even if another builds on it."""


def role_of(path: Path) -> Role:
    try:
        document = Document(path)
        heading = Spot(document).checked(Heading, document.data)
    except BadFile:
        return Role()  # Running it will say what is wrong.
    steps = [each for each in heading.steps if isinstance(each, dict)]
    names = [*heading.include, *(each.get("include") for each in steps)]
    files = (_beside(path, name) for name in names if isinstance(name, str))
    includes = frozenset(each.resolve() for each in files if _is_file(each))
    return Role(includes, heading.setup, bool(heading.name) and any("expect" in s for s in steps))


def _symbol_list(spot: Spot, path: Path) -> list[dict[str, Any]]:
    if not _is_file(path):
        raise BadFile(f"{spot}: symbols: give a list, or a CSV file; there is no file {path}")
    return read_symbols(path)


def _beside(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The name is too long for the file system.
        return False


def _has(data: Any, keys: tuple[str, ...]) -> bool:
    return not keys or (
        isinstance(data, dict) and keys[0] in data and _has(data[keys[0]], keys[1:])
    )


def _merged(under: Any, over: Any) -> Any:
    if not isinstance(under, dict) or not isinstance(over, dict):
        return over
    return under | {key: _merged(under.get(key), value) for key, value in over.items()}
