"""Every error that carver raises."""


class CarverError(Exception):
    """The base of all carver's errors."""


class UsageError(CarverError):
    """The work cannot start: a missing path or an option that makes no sense."""


class SignatureError(UsageError):
    """A signature file has a mistake. The message gives the file, the line and the cause."""


class ReadError(CarverError):
    """An input cannot be read, or has changed since it was scanned."""


class DamagedError(ReadError):
    """Compressed data does not expand. The argument says in what way."""

    def __str__(self) -> str:
        return f"the compressed data is damaged ({self.args[0]}); get a fresh copy"


class TooLargeError(ReadError):
    """Compressed data may be whole, but expanding it would take more memory than carver allows."""


class HelperError(ReadError):
    """A helper program did not start, did not answer in time, or gave too much."""


class DecodeError(CarverError):
    """A sound's codec is one that carver does not decode, or its data is beyond use."""


class UnopenedError(DecodeError):
    """A library refused a file before giving any sample, so another may be tried."""


def cause(error: BaseException) -> str:
    """Say why something failed, in words fit for a problem's message."""
    if isinstance(error, CarverError):
        return str(error)
    if isinstance(error, OSError):
        return error.strerror or str(error)
    return f"carver hit a bug ({type(error).__name__}: {error}); please report it"
