"""Jobs, apart from any protocol: `Jobs` is what the gRPC service and the dashboard call."""

from .job import Job, State, Update
from .manager import Jobs
from .overview import Counters
from .replan import Change
from .requests import Asked
from .store import Filter

__all__ = ["Asked", "Change", "Counters", "Filter", "Job", "Jobs", "State", "Update"]
