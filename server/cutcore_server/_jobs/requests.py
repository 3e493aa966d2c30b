"""Turn what a caller asks for into a new job. This takes time for a large order, so runs in a thread."""

import hashlib
import json
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

from cutcore import Order, OrderError, Plan, parse_order
from cutcore._inside import Options, cautions_of, plain, plans, with_notes

from .._errors import BadRequest
from .._limits import Limits
from .._workers.interface import UNSHOWN
from .job import Job
from .store import Inputs

_DEFAULT_TIME_LIMIT = 60.0
_MAX_REQUEST_ID = 256


@dataclass(frozen=True, slots=True)
class Asked:
    """The options as the caller gave them; None leaves the choice to the server."""

    time_limit: float | None = None
    gap: float | None = None
    seed: int | None = None
    request_id: str = ""


def new_job(
    order: Order, start: Plan | None, asked: Asked, limits: Limits, unshown: Mapping[str, object] | None = None
) -> tuple[Job, Inputs]:
    """Make a job. The `unshown` fields of its order are for the solver alone."""
    default = min(_DEFAULT_TIME_LIMIT, limits.max_time_limit)
    time_limit = default if asked.time_limit is None else asked.time_limit
    options = Options(time_limit, asked.gap or 0.0, asked.seed or 0)
    if time_limit > limits.max_time_limit:
        raise OrderError(f"must be at most {plain(limits.max_time_limit)} seconds on this server", "time_limit")
    if not -(2**63) <= options.seed < 2**63:
        raise OrderError("must fit in 64 bits", "seed")
    if len(asked.request_id) > _MAX_REQUEST_ID:
        raise BadRequest(f"must be at most {_MAX_REQUEST_ID} characters long", "request_id")
    stored = {**with_notes(order), UNSHOWN: unshown} if unshown else with_notes(order)
    inputs = Inputs(json.dumps(stored, separators=(",", ":")), encoded(start))
    stated = (_DEFAULT_TIME_LIMIT if asked.time_limit is None else time_limit, options.gap, options.seed)
    job_id = uuid.uuid4().hex
    job = Job(
        id=job_id,
        line=job_id,
        request_id=asked.request_id or None,
        fingerprint=fingerprint("", order, inputs.start, stated),
        name=order.name,
        goal=order.objective,
        objective="cost" if order.objective == "setups" else order.objective,
        time_limit=time_limit,
        gap_limit=options.gap,
        seed=options.seed,
        created=time.time(),
        message=" ".join(cautions_of(order)),
    )
    return job, inputs


def read_order(inputs: Inputs) -> Order:
    """Return a job's order as its callers see it."""
    return parse_order({name: value for name, value in json.loads(inputs.order).items() if name != UNSHOWN})


def read_unshown_started(inputs: Inputs) -> tuple[str, ...]:
    """Return the items whose stacks the job's solver was told are open, if its order does not show them."""
    return tuple(json.loads(inputs.order).get(UNSHOWN, {}).get("started", ()))


def encoded(plan: Plan | None) -> bytes | None:
    return plans.encode(Plan(plan.patterns)) if plan and plan.patterns else None


def fingerprint(old: str, order: Order, plan: bytes | None, options: tuple[float, float, int], *more: object) -> str:
    """Two digests: of the request without its tags, and of the tags.

    They are stored, so they must stay the same when a later release adds a field with a default.
    """
    time_limit, gap, seed = options
    stated = order.model_dump(exclude_defaults=True)
    tags = [entry.pop("tags", {}) for entry in (*stated["stocks"], *stated["items"])]
    payload = [old, order.kind, stated, float(time_limit), float(gap), seed, *more]
    return f"{_digest(payload, plan or b'')}:{_digest(tags)}"


def is_same_request(stored: str, new: str) -> bool:
    """The releases before tags stored the first digest alone, also for a cut list whose unused columns are tags now."""
    return stored in (new, new.partition(":")[0])


def _digest(data: object, tail: bytes = b"") -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode() + tail).hexdigest()
