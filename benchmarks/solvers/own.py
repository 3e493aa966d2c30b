"""cutcore, through its public stream."""

import asyncio
import time

import cutcore

from .protocol import Answer, Json, serve


async def _solve(data: Json, limit: float, options: Json) -> Answer:
    order, answer = cutcore.parse_order(data), Answer()
    began = time.perf_counter()
    async with cutcore.stream(order, time_limit=limit, **options) as run:
        async for event in run:
            answer.seconds = time.perf_counter() - began
            if event.kind == "plan":
                answer.first_plan, answer.final_plan = answer.first_plan or answer.seconds, answer.seconds
    assert run.result is not None
    answer.proved, answer.bound = run.result.stop == "proved", run.result.bound
    answer.plan = run.result.plan.to_dict() if run.result.plan else None
    return answer


if __name__ == "__main__":
    cutcore.warm_up()
    serve(lambda order, limit, options=None: asyncio.run(_solve(order, limit, options or {})))
