class Error(Exception):
    """Something failed: a device, the disk, a library."""


class InputError(Error, ValueError):
    """A file or an argument is at fault."""


class OutOfMemory(Error, MemoryError):
    """The device cannot hold the work."""


class DexelWarning(UserWarning):
    """What the program would print as a warning."""
