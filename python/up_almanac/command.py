"""Runs the command line, and sees to it that no process outlives its caller."""

import json
import os
import shutil
import subprocess
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, Self, cast

Json = dict[str, Any]
BAD_INPUT = 2


class AlmanacError(Exception):
    """The command line could not do what was asked of it."""


@cache
def _installed() -> str | None:
    """The wheel's own program, which need not be on PATH."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("up-almanac") or []:
            if file.name in ("almanac", "almanac.exe") and Path(file.locate()).is_file():
                return str(Path(file.locate()).resolve())
    return None


def _executable() -> str:
    found = os.environ.get("ALMANAC_EXECUTABLE") or _installed() or shutil.which("almanac")
    if found is None:
        raise AlmanacError("cannot find `almanac`: install the wheel, or set ALMANAC_EXECUTABLE")
    return os.path.abspath(found) if os.path.dirname(found) else found


class Command:
    """One run, in a folder that holds its files. It ends with the `with` block."""

    def __init__(
        self, arguments: Sequence[str], files: Mapping[str, str], echo: IO[str] | None = None
    ) -> None:
        self._folder = TemporaryDirectory(prefix="almanac-", ignore_cleanup_errors=True)
        self.folder = Path(self._folder.name)
        for name, text in files.items():
            (self.folder / name).write_text(text, encoding="utf-8")
        # `solve --stop-on-eof` watches the input, which ends even if Python is killed.
        self._process = subprocess.Popen(
            [_executable(), *arguments],
            cwd=self.folder,
            env=os.environ | {"NO_COLOR": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        self._notes: list[str] = []
        self._listener = threading.Thread(target=self._listen, args=[echo], daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._listener.join()
        self._process.__exit__(None, None, None)
        self._folder.cleanup()

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def lines(self) -> Iterator[str]:
        return iter(cast(IO[str], self._process.stdout))

    def reports(self) -> Iterator[Json]:
        """Each line of JSON, with its decimals exact. A killed process may leave half a line."""
        whole = (line for line in self.lines() if line.endswith("\n"))
        return (json.loads(line, parse_float=Fraction) for line in whole)

    def finish(self) -> tuple[int, str]:
        """Waits for the exit code, and for all that was written to standard error."""
        code = self._process.wait()
        self._listener.join()
        return code, "".join(self._notes).strip()

    def _listen(self, echo: IO[str] | None) -> None:
        for line in cast(IO[str], self._process.stderr):
            self._notes.append(line)
            # If this thread ended, the process would block on a full pipe.
            with suppress(OSError, ValueError):
                if echo is not None:
                    echo.write(line)
