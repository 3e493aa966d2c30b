"""An asyncio client of the cutcore service that speaks the library's own types."""

from ._client import Client
from ._errors import ServiceError
from ._job import Job
from ._watch import Watch

__all__ = ["Client", "Job", "ServiceError", "Watch"]
