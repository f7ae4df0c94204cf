"""The routes that start, follow and cancel jobs."""

from msgspec import Struct

from radlimits.api.activities import ActivitiesResult
from radlimits.batch.summary import BatchSummary
from radlimits.evaluation.results import SampleResult
from radlimits.web import answers
from radlimits.web.answers import Presented
from radlimits.web.endpoint import Download, Endpoint, JobKind
from radlimits.web.workbench import chambers, model_jobs, samples, spectra
from radlimits.web.workbench.jobs import Jobs, JobStatus
from radlimits.web.workbench.reporting import ReportFormat
from radlimits.web.workbench.workspace import Workspace

KINDS = {
    "monte-carlo": JobKind(model_jobs.TrialsRequest, model_jobs.monte_carlo, Presented[SampleResult]),
    "error-rates": JobKind(model_jobs.TrialsRequest, model_jobs.error_rates, Presented[SampleResult]),
    "limit-curve": JobKind(model_jobs.CurveRequest, model_jobs.limit_curve, answers.LimitCurve),
    "report": JobKind(model_jobs.ReportRequest, model_jobs.report, answers.Written),
    "batch": JobKind(samples.BatchRequest, samples.evaluate_samples, Presented[BatchSummary]),
    "peaks": JobKind(spectra.PeaksRequest, spectra.peaks_job, Presented[SampleResult]),
    "activities": JobKind(spectra.ActivitiesRequest, spectra.activities_job, Presented[ActivitiesResult]),
    "calibration": JobKind(spectra.CalibrationRequest, spectra.calibration_job, answers.Calibrated),
    "chamber-fit": JobKind(chambers.FitRequest, chambers.fit_curves, answers.FittedChamber),
}


class Job(Struct):
    """A job that was started."""

    id: str


class JobReportRequest(Job):
    """The report is in the language of its job."""

    format: ReportFormat = "html"


def job_endpoints(jobs: Jobs) -> list[Endpoint]:
    """Return the routes for the jobs of one server."""

    def start(workspace: Workspace, kind: str, request: Struct) -> Job:
        """Start a job, and give its id."""
        return Job(jobs.start(kind, KINDS[kind].function, workspace, request))

    def status(request: Job) -> JobStatus:
        """Give a job's state, progress, and result or error."""
        return jobs.status(request.id)

    def cancel(request: Job) -> JobStatus:
        """Cancel a job."""
        jobs.cancel(request.id)
        return jobs.status(request.id)

    def download(request: Job) -> Download:
        """Give the file of a finished job."""
        return jobs.download(request.id)

    def report(request: JobReportRequest) -> Download:
        """Give the report of a finished batch, activities or chamber-fit."""
        return jobs.report(request.id, request.format)

    return [
        Endpoint("POST", "/api/jobs", start, kinds=KINDS),
        Endpoint("GET", "/api/jobs/{id}", status, kinds=KINDS),
        Endpoint("DELETE", "/api/jobs/{id}", cancel, kinds=KINDS),
        Endpoint("GET", "/api/jobs/{id}/download", download),
        Endpoint("GET", "/api/jobs/{id}/report", report),
    ]
