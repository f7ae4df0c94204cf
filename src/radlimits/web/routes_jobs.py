"""The routes that start, follow and cancel jobs."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from radlimits.api.workbench import model_jobs
from radlimits.api.workbench.jobs import JobFunction, Jobs
from radlimits.api.workbench.workspace import Workspace
from radlimits.web.endpoint import Endpoint

MODEL_JOBS: dict[str, tuple[type[Struct], JobFunction]] = {
    "monte-carlo": (model_jobs.TrialsRequest, model_jobs.monte_carlo),
    "error-rates": (model_jobs.TrialsRequest, model_jobs.error_rates),
    "limit-curve": (model_jobs.CurveRequest, model_jobs.limit_curve),
    "report": (model_jobs.ReportRequest, model_jobs.report),
}


class JobRequest(Struct):
    """A job that was started."""

    id: str


def job_endpoints(jobs: Jobs, kinds: Mapping[str, tuple[type[Struct], JobFunction]]) -> list[Endpoint]:
    """Return the routes for these kinds of job."""

    def start(workspace: Workspace, chosen: tuple[str, Struct]) -> dict[str, Any]:
        kind, request = chosen
        return {"id": jobs.start(kinds[kind][1], workspace, request)}

    def status(_workspace: Workspace, request: JobRequest) -> dict[str, Any]:
        return jobs.status(request.id)

    def cancel(_workspace: Workspace, request: JobRequest) -> dict[str, Any]:
        jobs.cancel(request.id)
        return jobs.status(request.id)

    def download(_workspace: Workspace, request: JobRequest) -> tuple[str, bytes]:
        return jobs.download(request.id)

    variants = {kind: request for kind, (request, _) in kinds.items()}
    return [
        Endpoint("POST", "/api/jobs", "Start a job, and give its id", None, start, variants=variants),
        Endpoint("GET", "/api/jobs/{id}", "A job's state, progress, and result or error", JobRequest, status),
        Endpoint("DELETE", "/api/jobs/{id}", "Cancel a job", JobRequest, cancel),
        Endpoint("GET", "/api/jobs/{id}/download", "The file of a finished job", JobRequest, download),
    ]
