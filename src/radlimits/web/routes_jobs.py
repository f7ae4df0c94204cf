"""The routes that start, follow and cancel jobs."""

from typing import Any

from msgspec import Struct

from radlimits.web import answers
from radlimits.web.endpoint import Endpoint, JobKind
from radlimits.web.workbench import chambers, model_jobs, samples, spectra
from radlimits.web.workbench.jobs import Jobs
from radlimits.web.workbench.reporting import ReportFormat
from radlimits.web.workbench.workspace import Workspace

KINDS = {
    "monte-carlo": JobKind(model_jobs.TrialsRequest, model_jobs.monte_carlo, answers.Evaluated),
    "error-rates": JobKind(model_jobs.TrialsRequest, model_jobs.error_rates, answers.Evaluated),
    "limit-curve": JobKind(model_jobs.CurveRequest, model_jobs.limit_curve, answers.LimitCurve),
    "report": JobKind(model_jobs.ReportRequest, model_jobs.report, answers.Written),
    "batch": JobKind(samples.BatchRequest, samples.evaluate_samples, answers.Batch),
    "peaks": JobKind(spectra.PeaksRequest, spectra.peaks_job, answers.Evaluated),
    "activities": JobKind(spectra.ActivitiesRequest, spectra.activities_job, answers.Evaluated),
    "calibration": JobKind(spectra.CalibrationRequest, spectra.calibration_job, answers.Calibrated),
    "chamber-fit": JobKind(chambers.FitRequest, chambers.fit_curves, answers.FittedChamber),
}


class JobRequest(Struct):
    """A job that was started."""

    id: str


class JobReportRequest(JobRequest):
    """The report is in the language of its job."""

    format: ReportFormat = "html"


def job_endpoints(jobs: Jobs) -> list[Endpoint]:
    """Return the routes for the jobs of one server."""

    def start(workspace: Workspace, chosen: tuple[str, Struct]) -> dict[str, Any]:
        kind, request = chosen
        return {"id": jobs.start(kind, KINDS[kind].function, workspace, request)}

    def status(_workspace: Workspace, request: JobRequest) -> dict[str, Any]:
        return jobs.status(request.id)

    def cancel(_workspace: Workspace, request: JobRequest) -> dict[str, Any]:
        jobs.cancel(request.id)
        return jobs.status(request.id)

    def download(_workspace: Workspace, request: JobRequest) -> tuple[str, bytes]:
        return jobs.download(request.id)

    def report(_workspace: Workspace, request: JobReportRequest) -> tuple[str, bytes]:
        return jobs.report(request.id, request.format)

    job = "/api/jobs/{id}"
    return [
        Endpoint(
            "POST", "/api/jobs", "Start a job, and give its id", None, start, answers.Started, kinds=KINDS
        ),
        Endpoint(
            "GET",
            job,
            "A job's state, progress, and result or error",
            JobRequest,
            status,
            answers.JobStatus,
            kinds=KINDS,
        ),
        Endpoint("DELETE", job, "Cancel a job", JobRequest, cancel, answers.JobStatus, kinds=KINDS),
        Endpoint("GET", f"{job}/download", "The file of a finished job", JobRequest, download, bytes),
        Endpoint(
            "GET",
            f"{job}/report",
            "The report of a finished batch, activities or chamber-fit",
            JobReportRequest,
            report,
            bytes,
        ),
    ]
