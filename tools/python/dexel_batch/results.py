"""The results file: one record a line, appended by one batch at a time.

A job that runs again keeps its old record until the new one is safely in the file. Closing drops
the old one, and so does the next run after a kill.
"""

import codecs
import contextlib
import errno
import fcntl
import json
import os
import stat
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .jobs import Job
from .messages import BatchError, InputError, Messages

FORMAT = "dexel-batch-result"
VERSION = 1
# A batch that was killed a moment ago may not be gone yet.
LOCK_ATTEMPTS = 20
DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EFBIG)

Record = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Entry:
    """What is kept in memory of a job's latest record."""

    offset: int
    args: tuple[str, ...]
    status: str
    time_limit: float
    device: str | None


def entry_of(record: Record, offset: int) -> Entry:
    device = (record.get("result") or {}).get("device")
    limit = float(record["time_limit"])
    return Entry(offset, tuple(record["args"]), str(record["status"]), limit, device)


def is_torn(line: bytes) -> bool:
    """A power cut can leave zero bytes in place of what was written last."""
    if line.endswith(b"\n") or not line.startswith((b"{", b"\0")):
        return False
    try:
        json.loads(line)
    except (ValueError, RecursionError):
        return True
    return False


class Results:
    def __init__(self, path: Path, name: str, messages: Messages) -> None:
        self.latest: dict[str, Entry] = {}
        self._path = Path(os.path.realpath(path))
        self._rewritten = self._path.with_name(f".{self._path.name}.dexel-new")
        self._name = name
        self._messages = messages
        self._superseded: set[int] = set()
        self._size = 0
        with self._explaining_errors():
            self._file = self._open_locked()
            self._read()
            self._rewritten.unlink(missing_ok=True)

    def append(self, job: Job, outcome: Record) -> None:
        record = {"format": FORMAT, "version": VERSION, "id": job.id, "args": job.args}
        record |= {"time_limit": job.time_limit, **outcome}
        offset = self._size
        with self._explaining_errors():
            self._write(json.dumps(record, ensure_ascii=False).encode(errors="replace") + b"\n")
        self._note(job.name, entry_of(record, offset))

    def close(self) -> None:
        try:
            with self._explaining_errors():
                os.fsync(self._file)
                if self._superseded:
                    self._drop_superseded()
        finally:
            os.close(self._file)

    @contextlib.contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind = BatchError if error.errno in DISK_ERRORS else InputError
            raise kind(f"cannot write {self._name}: {error.strerror}") from None

    def _open_locked(self) -> int:
        if self._path.exists() and not self._path.is_file():
            raise InputError(f"cannot write {self._name}: it is a folder, a device or a pipe")
        for _ in range(LOCK_ATTEMPTS):
            file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
            # The batch before may have replaced the file between our opening and locking it.
            if self._lock(file) and os.path.samestat(os.fstat(file), self._path.stat()):
                return file
            os.close(file)
            time.sleep(0.1)
        raise InputError(f"another batch is writing {self._name}. Wait for it, or name another")

    def _lock(self, file: int) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:
            self._messages.warn(
                f"cannot lock {self._name} ({error.strerror}), so start no second batch on it"
            )
        return True

    def _lines(self) -> Iterator[tuple[int, bytes]]:
        """Each with its offset. On NFS, closing a second descriptor could release the lock."""
        with open(self._file, "rb", closefd=False) as stream:
            offset = stream.seek(0)
            for line in stream:
                yield offset, line
                offset += len(line)

    def _read(self) -> None:
        ends_line = True
        for number, (offset, line) in enumerate(self._lines(), 1):
            if is_torn(line):
                self._messages.warn(f"{self._name}: dropped the last line, which was cut off")
                os.ftruncate(self._file, offset)
                return
            if text := line.removeprefix(codecs.BOM_UTF8).strip():
                self._read_record(text, offset, number)
            self._size = offset + len(line)
            ends_line = line.endswith(b"\n")
        if not ends_line:
            self._write(b"\n")

    def _read_record(self, text: bytes, offset: int, number: int) -> None:
        where = f"{self._name}: line {number}"
        try:
            record = json.loads(text.decode())
            if record["format"] != FORMAT:
                raise ValueError
            if record["version"] != VERSION:
                raise InputError(f"{where} has version {record['version']}: use a newer Dexel")
            self._note(str(record["id"]), entry_of(record, offset))
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{where} is not a result of dexel batch in UTF-8. "
                "Remove the line, or name another file"
            ) from None

    def _note(self, name: str, entry: Entry) -> None:
        if name in self.latest:
            self._superseded.add(self.latest[name].offset)
        self.latest[name] = entry

    def _write(self, data: bytes) -> None:
        """All of it or, on a full disk, nothing."""
        done = 0
        try:
            while done < len(data):
                done += os.pwrite(self._file, data[done:], self._size + done)
        except OSError:
            os.ftruncate(self._file, self._size)
            raise
        self._size += done

    def _drop_superseded(self) -> None:
        try:
            with open(self._rewritten, "xb") as copy:
                os.fchmod(copy.fileno(), stat.S_IMODE(os.fstat(self._file).st_mode))
                copy.writelines(line for at, line in self._lines() if at not in self._superseded)
                copy.flush()
                os.fsync(copy.fileno())
            self._rewritten.replace(self._path)
        except OSError:
            self._rewritten.unlink(missing_ok=True)
            raise
