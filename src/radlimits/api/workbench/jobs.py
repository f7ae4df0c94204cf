"""Long work in threads of its own, with progress and cancelling."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from radlimits.api.workbench.workspace import NotFoundError, Workspace
from radlimits.base.errors import RadlimitsError
from radlimits.base.version import __version__

MAX_RUNNING_JOBS = 4
MAX_KEPT_JOBS = 50
MAX_TRIALS = 10_000_000

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Outcome:
    """What a job gives: JSON, and perhaps the name and the bytes of a file."""

    result: dict[str, Any]
    download: tuple[str, bytes] | None = None


JobFunction = Callable[[Workspace, Any, Progress], Outcome]


class BusyError(RadlimitsError):
    """As many jobs run as may."""


class _CancelledError(Exception):
    """Unwinds a job from inside its report of progress."""


def fault_message(error: Exception) -> str:
    """Log an error that is not the user's, and return what the user is told."""
    logging.getLogger("radlimits").error("Fault in radlimits %s", __version__, exc_info=error)
    return f"Fault in radlimits {__version__}: {type(error).__name__}: {str(error)[:200]}. Please report it."


@dataclass
class _Job:
    state: Literal["running", "done", "failed"] = "running"
    cancelled: bool = False
    progress: float = 0.0
    outcome: Outcome | None = None
    error: str | None = None

    def advance(self, fraction: float) -> None:
        if self.cancelled:
            raise _CancelledError
        self.progress = float(fraction)

    def run(self, function: JobFunction, workspace: Workspace, request: Any) -> None:
        try:
            self.outcome = function(workspace, request, self.advance)
            self.progress = 1.0
        except _CancelledError:
            pass
        except RadlimitsError as error:
            self.error = str(error)
        except Exception as error:
            self.error = fault_message(error)
        finally:
            self.state = "done" if self.outcome else "failed"


class Jobs:
    """The jobs of one server. A cancelled job counts as running until its thread has ended."""

    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()

    def start(self, function: JobFunction, workspace: Workspace, request: Any) -> str:
        """Start a job, and return its id."""
        key, job = secrets.token_hex(12), _Job()
        with self._lock:
            ended = [each for each, kept in self._jobs.items() if kept.state != "running"]
            if len(self._jobs) - len(ended) >= MAX_RUNNING_JOBS:
                raise BusyError(f"{MAX_RUNNING_JOBS} jobs are running already. Wait for one, or cancel it.")
            for each in ended[:-MAX_KEPT_JOBS]:
                del self._jobs[each]
            self._jobs[key] = job
        threading.Thread(target=job.run, args=(function, workspace, request), daemon=True).start()
        return key

    def status(self, key: str) -> dict[str, Any]:
        """Return the state of a job, its progress from 0 to 1, and its result or error."""
        job = self._job(key)
        state = "cancelled" if job.cancelled else job.state
        return {
            "state": state,
            "progress": job.progress,
            "result": job.outcome.result if state == "done" and job.outcome else None,
            "error": {"message": job.error} if state == "failed" else None,
        }

    def cancel(self, key: str) -> None:
        """Stop a job at its next report of progress. One that has ended stays as it is."""
        if (job := self._job(key)).state == "running":
            job.cancelled = True

    def cancel_all(self) -> None:
        """Stop every job."""
        with self._lock:
            for key in self._jobs:
                self.cancel(key)

    def download(self, key: str) -> tuple[str, bytes]:
        """Return the name and the bytes of a finished job's file."""
        job = self._job(key)
        if job.cancelled or job.outcome is None or job.outcome.download is None:
            raise NotFoundError("this job has no file to download.")
        return job.outcome.download

    def _job(self, key: str) -> _Job:
        if (job := self._jobs.get(key)) is None:
            raise NotFoundError("the server no longer has this job. Start it again.")
        return job
