"""Jobs, apart from any protocol: `Jobs` is what the gRPC service and the dashboard call."""

from .job import Job, State, Update
from .manager import Jobs
from .overview import Counters

__all__ = ["Counters", "Job", "Jobs", "State", "Update"]
