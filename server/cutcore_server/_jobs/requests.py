"""Turn what a caller asks for into a new job. This takes time for a large order, so runs in a thread."""

import hashlib
import json
import time
import uuid
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace

from cutcore import Order, OrderError, Pattern, Plan, parse_order, remaining
from cutcore._inside import Options, pieces_of, plain, plans, with_notes

from .._errors import BadRequest
from .._limits import Limits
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


def new_job(order: Order, start: Plan | None, asked: Asked, limits: Limits) -> tuple[Job, Inputs]:
    default = min(_DEFAULT_TIME_LIMIT, limits.max_time_limit)
    time_limit = default if asked.time_limit is None else asked.time_limit
    options = Options(time_limit, asked.gap or 0.0, asked.seed or 0)
    if time_limit > limits.max_time_limit:
        raise OrderError(f"must be at most {plain(limits.max_time_limit)} seconds on this server", "time_limit")
    if not -(2**63) <= options.seed < 2**63:
        raise OrderError("must fit in 64 bits", "seed")
    if len(asked.request_id) > _MAX_REQUEST_ID:
        raise BadRequest(f"must be at most {_MAX_REQUEST_ID} characters long", "request_id")
    inputs = Inputs(json.dumps(with_notes(order), separators=(",", ":")), _encoded(start))
    stated = (_DEFAULT_TIME_LIMIT if asked.time_limit is None else time_limit, options.gap, options.seed)
    job = Job(
        id=uuid.uuid4().hex,
        request_id=asked.request_id or None,
        fingerprint=_fingerprint("", order, inputs.start, *stated),
        name=order.name,
        goal=order.objective,
        objective="cost" if order.objective == "setups" else order.objective,
        time_limit=time_limit,
        gap_limit=options.gap,
        seed=options.seed,
        created=time.time(),
    )
    return job, inputs


def successor_of(old: Job, order: Order, cut: Plan, asked: Asked, limits: Limits) -> tuple[Job, Inputs]:
    """The job for `order` less `cut`, starting from what `cut` leaves of the old plan."""
    cut = Plan([pattern for pattern in cut.patterns if pattern.count])
    filled = Asked(
        min(old.time_limit, limits.max_time_limit) if asked.time_limit is None else asked.time_limit,
        old.gap_limit if asked.gap is None else asked.gap,
        old.seed if asked.seed is None else asked.seed,
        asked.request_id,
    )
    job, inputs = new_job(remaining(order, cut), _rest(old.plan(), cut), filled, limits)
    time_limit = old.time_limit if asked.time_limit is None else asked.time_limit
    fingerprint = _fingerprint(old.id, order, _encoded(cut), time_limit, job.gap_limit, job.seed)
    return replace(job, predecessor=old.id, fingerprint=fingerprint), inputs


def read_order(inputs: Inputs) -> Order:
    return parse_order(json.loads(inputs.order))


def _encoded(plan: Plan | None) -> bytes | None:
    return plans.encode(Plan(plan.patterns)) if plan and plan.patterns else None


def _fingerprint(old: str, order: Order, plan: bytes | None, time_limit: float, gap: float, seed: int) -> str:
    """Stored, so it must stay the same when a later release adds a field with a default."""
    payload = [old, order.kind, order.model_dump(exclude_defaults=True), float(time_limit), float(gap), seed]
    return hashlib.sha256(json.dumps(payload, sort_keys=True).encode() + (plan or b"")).hexdigest()


def _rest(plan: Plan | None, cut: Plan) -> Plan | None:
    if plan is None:
        return None
    done: Counter[Hashable] = Counter()
    for pattern in cut.patterns:
        done[_contents(pattern)] += pattern.count
    rest = []
    for pattern in plan.patterns:
        contents = _contents(pattern)
        taken = min(pattern.count, done[contents])
        done[contents] -= taken
        if taken < pattern.count:
            rest.append(replace(pattern, count=pattern.count - taken))
    return Plan(rest)


def _contents(pattern: Pattern) -> Hashable:
    """What a pattern uses and makes, however its pieces are arranged."""
    pieces: Counter[str] = Counter()
    for item, count in pieces_of(pattern):
        pieces[item] += count
    return pattern.stock, frozenset(pieces.items())
