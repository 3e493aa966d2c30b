"""An asyncio client of the cutcore service that speaks the library's own types."""

from ._client import Client
from ._errors import ServiceError
from ._job import Job
from ._ledger import Changes, Difference, Progress, Question
from ._watch import Watch

__all__ = ["Changes", "Client", "Difference", "Job", "Progress", "Question", "ServiceError", "Watch"]
