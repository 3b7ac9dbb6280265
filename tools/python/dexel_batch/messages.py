"""What the command shows for us. Each message is a line of JSON with one key."""

import json
from typing import TextIO


class BatchError(Exception):
    """Ends the batch with exit code 1."""


class InputError(BatchError):
    """Ends the batch with exit code 2."""


class Messages:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def send(self, kind: str, value: object) -> None:
        self._stream.write(json.dumps({kind: value}, ensure_ascii=False) + "\n")
        self._stream.flush()

    def warn(self, text: str) -> None:
        self.send("warning", text)


def quoted(value: object) -> str:
    """As JSON, and short enough for a message."""
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else text[:77] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
