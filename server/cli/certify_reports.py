"""The end of every mode of `bumpex certify`: the summary at the terminal, and the report files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.certify import terminal
from bumpex.server.testing.reports import formats
from bumpex.server.testing.reports.output_files import check_writable, write_output
from bumpex.server.testing.reports.results import RunResults

REPORT_FORMATS = {
    "html": ("certification.html", formats.as_html),
    "junit": ("certification.xml", formats.as_junit),
    "json": ("certification.json", formats.as_json),
}


class CertificationReports:
    """Made before a run starts, so that a path that cannot be written wastes no run."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.exit_code = 1
        self._paths: dict[str, Path] = {
            name: given[name] or given["out"] / REPORT_FORMATS[name][0] for name in REPORT_FORMATS
        }
        if len({path.resolve() for path in self._paths.values()}) < len(self._paths):
            raise InputFileError("--html, --junit and --json need a file each")
        for name, path in self._paths.items():
            check_writable(f"--{name}" if given[name] else "--out", path)

    def publish(self, results: RunResults) -> None:
        terminal.show_summary(results)
        for name, path in self._paths.items():
            write_output(f"--{name}", path, REPORT_FORMATS[name][1](results))
        terminal.echo(f"Reports: {', '.join(map(str, self._paths.values()))}")
        self.exit_code = 0 if results.verdict == "passed" else 1
