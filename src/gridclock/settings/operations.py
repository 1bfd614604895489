"""Settings for running in production."""

from pydantic import Field, HttpUrl

from gridclock.settings.section import Section


class OperationSettings(Section):
    """Schedules, deadlines and alerts. They change no result, so manifests leave them out."""

    deployment: str = Field("gridclock", pattern=r"^[A-Za-z][A-Za-z0-9_-]*$", max_length=60)
    """The name of the work pool and the deployments. Workspaces on one server need one each."""
    webhook: HttpUrl | None = None
    """The address that is told of failures, missed deadlines and rejected files, by a JSON POST."""
    pages_url: HttpUrl | None = None
    """Where browsers reach the status page and reports of `serve`, if that is through a proxy."""
    retries: int = Field(2, ge=0, le=10)
    """How often a stage is tried again after a fault that may pass, such as a full disk."""
    retry_delay_s: float = Field(5, ge=0, le=3600)
    """The wait before each further try."""
    filter_deadline_s: float = Field(60, gt=0, le=600)
    """How long after T-10 the filter's result may be published without being late."""
    live_deadline_min: float = Field(10, gt=0, le=1440)
    """The same for the other flows that run before delivery, from their scheduled time."""
    deadline_min: float = Field(60, gt=0, le=10080)
    """The same for replay, matching and settlement."""
    quarter_hour_time_limit_min: float = Field(10, gt=0, le=1440)
    """After how long the T-45 or T-10 run for one quarter-hour is stopped."""
    time_limit_min: float = Field(180, gt=0, le=10080)
    """After how long any other run of a flow is stopped."""
    look_back_days: int = Field(10, ge=1, le=366)
    """How many delivery days `status` and the catch-up flow go back, unless they are given days."""
    compact_after_days: float = Field(3, ge=0, le=3660)
    """The age at which small files are packed."""
    keep_outbox_days: float | None = Field(None, gt=0, le=36600)
    """The age at which compaction removes the outbox's files, except statements. Unset: never."""
    keep_reports_days: float | None = Field(None, gt=0, le=36600)
    """The age at which compaction removes reports, which can be written again. Unset: never."""
