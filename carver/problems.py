"""Every problem that carver reports: its code, its severity and its words.

Code that meets a problem makes a `Remark` of a code and its arguments. Code that reacts to a
problem looks at the code and never at the sentence, so any sentence here can be reworded.
"""

from __future__ import annotations

from enum import Enum
from typing import Literal, NamedTuple, TypeAlias

from carver.errors import DamagedError, TooLargeError, cause

Severity: TypeAlias = Literal["error", "notice"]
Argument: TypeAlias = str | int

_FRESH = "get a fresh copy"
_SEARCHED = "it was searched by signature instead"


class Code(Enum):
    """Call one with its arguments to get a Remark: `Code.ENDS_EARLY("the bundle")`."""

    # The machine failed, and not the file, so the next run may give another result.
    UNREADABLE = "error", "{0}"
    PARSER_FAILED = "error", "while reading {0} data, {1}"
    CRASHED = "error", "a library crashed or hung while reading it; the file may be damaged"

    # The file is damaged or incomplete.
    DAMAGED = "error", f"damaged {{0}} data: {{1}}; {_SEARCHED}. Get a fresh copy"
    DAMAGED_STREAM = "error", f"the compressed data is damaged ({{0}}); {_FRESH}"
    DAMAGED_PART = "error", f"{{0}} is damaged ({{1}}), so {{2}}; {_FRESH}"
    ENDS_EARLY = "error", f"{{0}} ends early; {_FRESH}"
    MEMBERS_CUT = (
        "error",
        "the archive ends early: {0} cut short or missing, the first {1}. Get a fresh copy",
    )
    SOUND_CUT = "error", "{0} is cut short; only its first part is here. Get a fresh copy"
    SOUND_LEFT_OUT = "error", "{0} is left out: {1}"
    PAGES_LOST = "error", "it is damaged midway: {0} lost. Get a fresh copy"
    FILE_MISSING = "error", "it needs {0}, which is missing; put that file beside it"
    CONTENT_MISSING = "error", "{0} is in {1}, which is missing; put that file beside it"
    NO_INDEX_01 = "error", "{0} has no usable INDEX 01; correct the sheet"
    TRACK_PAST_END = "error", "{0} lies past the end of {1}; make the image anew"

    # The file is past one of the limits in docs/limits.md.
    OVER_LIMIT = "error", f"this {{0}} file is refused: {{1}}; {_SEARCHED}"
    NOT_OPENED = "error", "the archive is not opened: {0}"
    REPEATS = "error", "left out: it repeats another member's bytes, past the limit on expansion"
    TOO_MANY_SOUNDS = "error", "the search stopped at the limit of {0:,} sounds"
    TOO_MANY_PROBLEMS = "error", "{0} of this kind"

    # The output could not be written.
    NOT_WRITTEN = "error", "not written: {0}"
    WRITING_FAULT = "error", "{0} {1}"
    BROKEN_MEMBER = "error", f"{{0}} is not written: its compressed data is damaged; {_FRESH}"
    WRITING_STOPPED = "error", "writing stopped: {0}; the same command finishes the job later"
    NO_SPACE = (
        "error",
        "nothing was written: {0} would take {1}, but the disk has {2} of free space;"
        " make room, or use {3}",
    )

    # carver left something alone, and the file is not at fault.
    NAMED_ONLY = "notice", "{0}"  # the words come from a signature file
    ENCRYPTED = "notice", "{0}, which carver cannot open{1}"
    UNSUPPORTED = "notice", "{0}, which carver cannot read; {1}"
    UNKNOWN_VERSION = "notice", "{0} of a version that carver does not know; {1}"
    NO_DECODER = "notice", "{0}, which carver cannot decode; {1}"
    NEEDS_VGMSTREAM = (
        "notice",
        "{0} of a kind that only vgmstream reads, such as this one. carver uses it once it is"
        " installed: {1}",
    )
    NEEDS_7ZIP = (
        "notice",
        "{0} of a kind that only 7-Zip opens, such as this one. carver uses it once it is"
        " installed: {1}",
    )
    NEEDS_OODLE = "notice", "{0} compressed with Oodle, such as this one. To read that, add {1}"
    LOCKED = "notice", "{0} encrypted, and {1}"
    HELPER_FAILED = "notice", "{0} could not be asked about it: {1}"
    NOT_DECODED = "notice", "not decoded: {0}"
    OTHER_LAYOUT = (
        "notice",
        "it has the name and the first bytes of a {0} file, but {1}. It may be cut short, or a"
        f" variant that carver does not know; {_SEARCHED}",
    )
    MEMBERS_LEFT_OUT = "notice", "{0} left out: {1}"
    NAMES_LOST = "notice", "{0}, so {1}"
    PART_ELSEWHERE = "notice", "{0} in {1}, which is not beside it. Scan the game's whole folder"
    CLIPS_ELSEWHERE = (
        "notice",
        "the audio of {0:,} clip(s) is in {1}, which is not beside it. Scan the whole game",
    )
    FILES_MISSING = (
        "notice",
        "it refers to {0} that cannot be found, such as {1}. Scan the game's whole folder",
    )
    ONLY_STUBS = (
        "notice",
        "only the start of {0:,} streamed sound(s) is here, and the whole was not found;"
        " scan the folder with the .wem or .pck files too",
    )
    COOKED_XA = (
        "notice",
        "PlayStation XA that was copied at 2,048 bytes a sector, which loses part of the sound;"
        " scan a BIN/CUE image of the disc instead",
    )
    VAB_WITHOUT_BODY = (
        "notice",
        "the header of a VAB bank, whose body (.VB) is not with it; --deep may find its sounds",
    )
    TRACKS_UNSPLIT = "notice", "the tracks in {0} come out as one sound; only CD audio can be split"
    TRACK_IS_DATA = "notice", "{0} is listed as audio, but holds data"
    RAW_SOUND = (
        "notice",
        "it seems to hold sound without a header, as may others in its folder; --deep finds that",
    )
    EMPTY = "notice", "an empty {0} file: {1}"
    MISNAMED = "notice", "skipped: it is named like {0} audio, but {1}"
    LINK = (
        "notice",
        "skipped: links are not followed; name it as a path of its own to scan its target",
    )
    NOT_A_FILE = "notice", "skipped: a pipe, socket or device, not a regular file"
    CORRECTED = "notice", "an earlier carver had this file wrong, so corrected files replace it"
    WAS_NO_SOUND = "notice", "an earlier carver took other data for this sound, so it is removed"
    MADE_WHOLE = "notice", "it came from a damaged copy, so the whole sound replaces it"
    GONE = "notice", "its sound is gone from the source; the file stays, marked in the manifest"
    NOW_DECODED = "notice", "it was only a copy of the stored bytes, so the sound replaces it"

    def __call__(self, *arguments: Argument) -> Remark:
        return Remark(self, arguments)


# A scan that met one of these is never kept in the scan index.
PASSING = frozenset({Code.UNREADABLE, Code.PARSER_FAILED, Code.CRASHED, Code.HELPER_FAILED})
# A scan gives each of these once. The first argument is then the number of files.
NEEDS = frozenset({Code.NEEDS_VGMSTREAM, Code.NEEDS_7ZIP, Code.NEEDS_OODLE})


class Remark(NamedTuple):
    """A problem, before the scanner adds where it is."""

    code: Code
    arguments: tuple[Argument, ...] = ()

    @property
    def severity(self) -> Severity:
        severity: Severity = self.code.value[0]
        return severity

    @property
    def text(self) -> str:
        return str(self.code.value[1].format(*self.arguments))


class Message(str):
    """The public sentence of a problem. It remembers the remark that it was made from."""

    remark: Remark

    @classmethod
    def of(cls, remark: Remark, member: str | None = None) -> Message:
        message = cls(f"{member}: {remark.text}" if member else remark.text)
        message.remark = remark
        return message


def cause_of(message: str) -> str:
    """The message without the member's path, so that it is equal for like problems."""
    return message.remark.text if isinstance(message, Message) else message


def member_of(message: str) -> str:
    """The path of the member that a problem is about, or nothing."""
    return message.removesuffix(cause_of(message)).removesuffix(": ")


def code_of(message: str) -> Code | None:
    return message.remark.code if isinstance(message, Message) else None


# A manifest keeps warnings only as sentences, so this one must keep its first words for good.
_GUESSED_NAME = "The name is not UTF-8 and was read as"


def guessed_name_warning(code_page: str) -> str:
    return f"{_GUESSED_NAME} {code_page}, a guess that --encoding changes."


def has_guessed_name(stored_warnings: object) -> bool:
    return _GUESSED_NAME in str(stored_warnings)


AS_STORED = "so it is copied as stored."  # this too is recognised in old manifests


def remark_of(error: BaseException) -> Remark:
    """The problem that a failed read stands for."""
    if isinstance(error, DamagedError):
        return Code.DAMAGED_STREAM(error.args[0])
    if isinstance(error, TooLargeError):
        return Code.NOT_OPENED(str(error))
    return Code.UNREADABLE(cause(error))


class FormWarning(str):
    """A warning that a file is not in the form asked for. Such warnings are shown first."""
