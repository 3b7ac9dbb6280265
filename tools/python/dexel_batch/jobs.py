"""Reads a jobs file. All of it is checked before any job starts."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass

from .messages import InputError, quoted

MAX_JOBS = 1_000_000
MAX_LINE_CHARACTERS = 1 << 20
MAX_SECONDS = 1e9

KEYS = ("id", "args", "time_limit")
EXAMPLE = '{"id": "a", "args": ["slice", "a.csg", "-o", "a.zip"]}'
# What cannot stand in an argument, and has no UTF-8.
NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Job:
    id: str | int
    args: tuple[str, ...]
    time_limit: float

    @property
    def name(self) -> str:
        """7 and "7" are one job."""
        return str(self.id)

    def sets(self, flag: str) -> bool:
        return any(argument.partition("=")[0] == flag for argument in self.args)


class Decimal(str):
    """A number with a point or an exponent, spelled as in the file."""


def unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    keys = dict(pairs)
    if len(keys) < len(pairs):
        raise ValueError("a key stands twice")
    return keys


DECODER = json.JSONDecoder(object_pairs_hook=unique_keys, parse_float=Decimal)


def parse_argument(value: object) -> str:
    if type(value) not in (str, int, Decimal):
        raise ValueError(f'"args" takes strings and numbers, not {quoted(value)}')
    if NOT_TEXT.search(text := str(value)):
        raise ValueError("an argument holds a zero byte or half a surrogate pair")
    return text


def parse_time_limit(value: object) -> float:
    if type(value) not in (int, Decimal) or not 0 < float(str(value)) <= MAX_SECONDS:
        raise ValueError(f'"time_limit" must be a number of seconds, above 0 and at most {10**9}')
    return float(str(value))


def parse_object(line: str) -> dict[str, object]:
    if len(line) > MAX_LINE_CHARACTERS:
        raise ValueError(f"longer than the limit of {MAX_LINE_CHARACTERS} characters")
    try:
        entry = DECODER.decode(line)
    except RecursionError:
        entry = None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"not valid JSON at column {error.pos + 1} ({error.msg}). "
            f"Write each job on one line, as in {EXAMPLE}"
        ) from None
    if not isinstance(entry, dict):
        raise ValueError(f"expected one job on each line, as in {EXAMPLE}")
    return entry


def parse_job(line: str, time_limit: float) -> Job:
    entry = parse_object(line)
    for key in entry:
        if key not in KEYS:
            raise ValueError(f"unknown key {quoted(key)}. The keys here are {', '.join(KEYS)}")
    name, args = entry.get("id"), entry.get("args")
    is_name = isinstance(name, str | int) and not isinstance(name, bool | Decimal)
    if not is_name or name == "" or NOT_TEXT.search(str(name)):
        raise ValueError('a job needs an "id": a string or a whole number')
    if not isinstance(args, list) or not args:
        raise ValueError(f'a job needs "args": a list of the words after dexel, as in {EXAMPLE}')
    if entry.get("time_limit") is not None:
        time_limit = parse_time_limit(entry["time_limit"])
    arguments = tuple(map(parse_argument, args))
    return Job(name if isinstance(name, int) else str(name), arguments, time_limit)


def read_jobs(lines: Iterable[str], file_name: str, time_limit: float) -> list[Job]:
    jobs: list[Job] = []
    line_of: dict[str, int] = {}
    for number, line in enumerate(lines, 1):
        # Files that were joined keep the byte-order mark of each.
        line = line.lstrip("\ufeff").rstrip()
        if not line or line.lstrip().startswith(("#", "//")):
            continue
        try:
            job = parse_job(line, time_limit)
            if (first := line_of.setdefault(job.name, number)) != number:
                raise ValueError(f"line {first} already has the id {quoted(job.id)}")
            if len(jobs) == MAX_JOBS:
                raise ValueError(f"more than the limit of {MAX_JOBS} jobs. Split the file")
        except ValueError as error:
            raise InputError(f"{file_name}: line {number}: {error}") from None
        jobs.append(job)
    if not jobs:
        raise InputError(f"{file_name}: there is no job in it. A job is a line like {EXAMPLE}")
    return jobs
