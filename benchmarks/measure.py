"""Times whole processes, and watches their memory."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import carver as library
from benchmarks.inputs import MAGICS

CARVER = (sys.executable, "-m", "carver")
RELEASE = "ca29939"


class Job(NamedTuple):
    command: Sequence[object]
    output: Path | None = None  # a folder, emptied before each run
    exit_codes: tuple[int, ...] = (0,)


class Row(NamedTuple):
    work: str
    seconds: float
    peer: str
    peer_seconds: float | None
    megabytes: float | None


Rows = Iterator[Row]
Clock = Callable[[Job], float]


def copy_of(output: Path) -> Job:
    return Job(("cp", "-r", output, output.with_name("peer")), output.with_name("peer"))


def ripgrep(path: Path) -> Job:
    patterns = [part for magic in MAGICS for part in ("-e", magic)]
    return Job(("rg", "-a", "-c", "-F", *patterns, path), exit_codes=(0, 1))


def carver(command: str, *arguments: object, output: Path | None = None) -> Job:
    """Without the scan index, so that every run does all the work."""
    return Job(
        (*CARVER, command, *arguments, "--no-index", *(("-o", output) if output else ())), output
    )


def without_fork(job: Job) -> Job:
    """The same command as Windows and macOS run it, where no worker is forked."""
    start = (
        "from carver.workers import process; process.can_fork = lambda: False\n"
        "from carver.cli import main; main()"
    )
    return job._replace(command=(sys.executable, "-c", start, *job.command[len(CARVER) :]))


def by_last_release(job: Job, folder: Path) -> Job:
    """The same command of the last release, which is taken from the history into `folder`."""
    if not (checkout := folder / "release").exists():
        checkout.mkdir()
        project = Path(__file__).parent.parent
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=project)
        subprocess.run(["tar", "x"], cwd=checkout, input=archive, check=True)
    command = [part for part in job.command if part != "--no-index"]  # it has no index
    return job._replace(command=("env", "-C", checkout, *command))


def indexed(path: Path) -> Job:
    return Job((*CARVER, "scan", path))


def _start(job: Job) -> tuple[subprocess.Popen[bytes], float]:
    if job.output:
        shutil.rmtree(job.output, ignore_errors=True)
        job.output.mkdir()
        os.sync()  # so that no run pays for the writes of the one before
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "CARVER_NO_INDEX": ""}
    quiet = subprocess.DEVNULL
    started = time.perf_counter()
    command = [str(part) for part in job.command]
    return subprocess.Popen(command, 0, None, quiet, quiet, quiet, env=environment), started


def _finish(job: Job, process: subprocess.Popen[bytes]) -> None:
    if process.wait() not in job.exit_codes:
        sys.exit(f"exit {process.returncode} from: {' '.join(map(str, job.command))}")


def seconds(job: Job) -> float:
    process, started = _start(job)
    _finish(job, process)
    return time.perf_counter() - started


def processor_seconds(job: Job) -> float:
    """Of a process and its workers together."""
    before = os.times()
    seconds(job)
    after = os.times()
    return after.children_user + after.children_system - sum(before[2:4])


def medians(jobs: Sequence[Job], runs: int, clock: Clock = seconds) -> list[float]:
    """The jobs take turns, after one round that warms the caches."""
    rounds = [[clock(job) for job in jobs] for _ in range(runs + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def beside(work: str, job: Job, peers: dict[str, Job], runs: int, clock: Clock = seconds) -> Rows:
    own, *others = medians([job, *peers.values()], runs, clock)
    megabytes = peak_megabytes(job)
    for peer, taken in zip(peers, others, strict=True):
        yield Row(work, own, peer, taken, megabytes)
    if not peers:
        yield Row(work, own, "", None, megabytes)


def expect(path: Path, count: int) -> None:
    found = library.scan(path, index=False)
    if (len(found.sounds), found.ok) != (count, True):
        sys.exit(f"{path}: expected {count} sounds, not {len(found.sounds)}; {found.problems[:3]}")


def peak_megabytes(job: Job) -> float:
    """Of a process and its workers together, in a run of its own, since watching takes time."""
    process, _ = _start(job)
    peak = 0.0
    while process.poll() is None:
        peak = max(peak, megabytes_now(process.pid))
        time.sleep(0.005)
    _finish(job, process)
    return peak


def megabytes_now(process: int) -> float:
    family = _family(process)
    # Pss counts a shared page once; VmHWM catches a peak between two looks.
    together = sum(_kibibytes(pid, "smaps_rollup", "Pss:") for pid in family)
    return max(together, *(_kibibytes(pid, "status", "VmHWM:") for pid in family)) * 1024 / 1e6


def _family(pid: int) -> list[int]:
    children = []
    with suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [pid, *(each for child in children for each in _family(int(child)))]


def _kibibytes(pid: int, file: str, key: str) -> int:
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/{file}").read_text().partition(key)[2].split()[0])
    return 0
