"""What the server refuses, whatever the protocol. Bad orders and plans raise the library's errors."""

from cutcore._inside import brief


class StartError(Exception):
    """The server cannot start; the message says why."""


class Refusal(Exception):
    """A request that is not carried out. The message is fit for the caller."""

    reason: str
    """A fixed word for programs."""
    retry_after: float | None = None
    """Seconds after which the same request may succeed."""


class BadRequest(Refusal):
    reason = "BAD_REQUEST"

    def __init__(self, problem: str, field: str) -> None:
        super().__init__(f"{field}: {problem}")
        self.problem, self.field = problem, field


class BadToken(Refusal):
    reason = "BAD_TOKEN"


class JobNotFound(Refusal):
    reason = "JOB_NOT_FOUND"

    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job {brief(job_id)}; it may have been deleted, or have expired")


class RequestIdReused(Refusal):
    reason = "REQUEST_ID_REUSED"


class ReportIdReused(Refusal):
    reason = "REPORT_ID_REUSED"


class AlreadyReplanned(Refusal):
    reason = "ALREADY_REPLANNED"

    def __init__(self, successor: str | None) -> None:
        """`successor` is the newest job of its line, or None if that is gone."""
        advice = (
            f"go on from its successor {successor}" if successor else "its successor is deleted, so submit a new job"
        )
        super().__init__(f"the job is already replanned; {advice}")
        self.successor = successor


class PlanNotFinal(Refusal):
    reason = "PLAN_NOT_FINAL"

    def __init__(self) -> None:
        super().__init__("the plan may still change; end the search first")


class OutOfDate(Refusal):
    reason = "OUT_OF_DATE"


class UncertainMatch(Refusal):
    reason = "UNCERTAIN_MATCH"


class PlanTooLarge(Refusal):
    reason = "PLAN_TOO_LARGE"


class QueueFull(Refusal):
    reason, retry_after = "QUEUE_FULL", 1.0


class TooManyWatchers(Refusal):
    reason, retry_after = "TOO_MANY_WATCHERS", 1.0


class StorageFailed(Refusal):
    reason, retry_after = "STORAGE_FAILED", 10.0


class ShuttingDown(Refusal):
    reason, retry_after = "SHUTTING_DOWN", 1.0

    def __init__(self) -> None:
        super().__init__("the server is shutting down; stored jobs go on when it is back")
