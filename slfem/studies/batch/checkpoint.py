"""The saved outcomes of finished jobs, from which a sweep or a plan resumes.

Format 1 is JSON Lines in ASCII. The first line is `_HEAD`, and each other is
{"key": ..., "result": ...}. Lines are only ever added, and one that was cut short is skipped.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from slfem.errors import InputError
from slfem.messages import say
from slfem.messages.stored import packed, unpacked
from slfem.support import files

FILE_NAME = "checkpoint.jsonl"
_KIND, _FORMAT = "slfem sweep checkpoint", 1
_HEAD = json.dumps({"kind": _KIND, "format": _FORMAT}).encode() + b"\n"


class Checkpoint:
    """The saved outcomes by key. Only the offset of each in the file is kept in memory."""

    def __init__(self, folder: Path) -> None:
        files.check_folder(folder)
        self.path = folder / FILE_NAME
        self._offsets: dict[str, int] = {}
        with self._as_input_error(), suppress(FileNotFoundError), self.path.open("rb") as file:
            self._check_head(file.readline(1000))
            start = file.tell()
            for line in file:
                if entry := _entry(line):
                    self._offsets[entry["key"]] = start
                start += len(line)

    def find(self, key: str) -> dict[str, Any] | None:
        if key not in self._offsets:
            return None
        with self._as_input_error(), suppress(FileNotFoundError), self.path.open("rb") as file:
            file.seek(self._offsets[key])
            if (entry := _entry(file.readline())) and entry["key"] == key:
                return unpacked(entry["result"])
        return None

    def save(self, key: str, result: dict[str, Any]) -> None:
        entry = {"key": key, "result": packed(result)}
        line = json.dumps(entry, separators=(",", ":")).encode() + b"\n"
        with self._as_input_error():
            if not self.path.exists() or self.path.stat().st_size == 0:
                files.write_together(self.path.parent, {FILE_NAME: _HEAD})
            with self.path.open("a+b") as file:
                file.seek(-1, os.SEEK_END)
                file.write(line if file.read(1) == b"\n" else b"\n" + line)

    def _check_head(self, head: bytes) -> None:
        found = None
        with suppress(ValueError, TypeError, KeyError):
            stated = json.loads(head)
            found = stated["format"] if stated["kind"] == _KIND else None
        if head and found != _FORMAT:
            code = "sweep.not_a_checkpoint" if found is None else "sweep.later_checkpoint"
            raise InputError(say(code, path=self.path, format=found))

    @contextmanager
    def _as_input_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = say("sweep.checkpoint_unusable", path=self.path, reason=error.strerror)
            raise InputError(message) from None


def _entry(line: bytes) -> dict[str, Any] | None:
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        entry = json.loads(line)
        if isinstance(entry["key"], str) and isinstance(entry["result"], dict):
            return entry
    return None
