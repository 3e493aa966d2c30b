"""Follow a solve, and stop once the plan is within 0.1% of the bound: python stream.py [ORDER]"""

import asyncio
import sys
from pathlib import Path

import cutcore


async def main(path: str | Path) -> None:
    order = cutcore.read_order(path)
    async with cutcore.stream(order, time_limit=30) as run:
        async for event in run:
            print(f"{event.seconds:6.3f} s  {event.kind:8} {event.objective} {event.value}, bound {event.bound}")
            if event.objective == order.objective and event.gap is not None and event.gap <= 0.001:
                run.stop()

    result = run.result
    assert result is not None
    print(result.status, result.message)
    for pattern in result.plan.patterns if result.plan else []:
        rows = pattern.strips if isinstance(pattern, cutcore.SheetPattern) else [pattern]
        pieces = " / ".join(", ".join(piece.item for piece in row.pieces) for row in rows)
        print(f"{pattern.count:4} x {pattern.stock}: {pieces}")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("paper-mill.json")))
