"""Writes the files of a run of scenarios, as FOLDER/SCENARIO/DATE/b1.csv and so on."""

import sys
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from bumpex.config.settings import Settings
from bumpex.server.tick_pilot.csv_files import COLUMNS, file_chunks
from bumpex.server.tick_pilot.day import PilotDay


def with_all_days_kept(settings: Settings) -> Settings:
    """Lifts the limit on days, because a scenario is finite and writes its files at its end."""
    pilot = settings.pilot.model_copy(update={"days_kept": sys.maxsize})
    return settings.model_copy(update={"pilot": pilot})


class PilotFolderWriter:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._used_names: set[str] = set()

    def write(self, scenario: str, days: Iterable[PilotDay]) -> None:
        scenario_folder = self.path / self._unique_name(scenario.lstrip(".") or "scenario")
        for day in days:
            folder = scenario_folder / str(day.date)
            folder.mkdir(parents=True, exist_ok=True)
            for name in COLUMNS:
                with (folder / f"{name}.csv").open("wb") as file:
                    file.writelines(file_chunks(day, name))

    def _unique_name(self, stem: str) -> str:
        """Scenarios in two folders may share a name, and some file systems ignore letter case."""
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in self._used_names)
        self._used_names.add(name.casefold())
        return name
