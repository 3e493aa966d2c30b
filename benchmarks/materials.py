"""What a list of many materials costs beside its parts, and what gathering offcuts adds."""

import random
import statistics
import time
from typing import Any

import click

import cutcore

from .tables import markdown

_MATERIALS, _REPEATS = 20, 3


def _items(draw: random.Random, sheets: bool, material: str) -> list[dict[str, Any]]:
    def sides() -> dict[str, int]:
        return (
            {"length": draw.randint(300, 1500), "width": draw.randint(200, 700)}
            if sheets
            else {"length": draw.randint(400, 2600)}
        )

    return [{**sides(), "quantity": draw.randint(1, 12), "material": material} for _ in range(10 if sheets else 40)]


def _seconds(data: dict[str, Any]) -> float:
    order, times = cutcore.parse_order(data), []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        cutcore.solve_sync(order)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


@click.command()
@click.option("--seed", type=int, default=0)
def main(seed: int) -> None:
    """Solve 20 materials apart and as one order, and the whole again with `min_offcut`."""
    cutcore.warm_up()
    rows, draw = [], random.Random(seed)
    for kind, stock in (("linear", {"length": 6000}), ("sheets", {"length": 2800, "width": 2070})):
        order = {"kind": kind, "kerf": 3, "stocks": [stock]}
        parts = [_items(draw, kind == "sheets", f"m{k}") for k in range(_MATERIALS)]
        apart = sum(_seconds({**order, "items": items}) for items in parts)
        order["items"] = [item for items in parts for item in items]
        whole, gathered = _seconds(order), _seconds({**order, "min_offcut": 400})
        rows.append([kind, f"{apart:.2f}", f"{whole:.2f}", f"{whole / apart:.2f}", f"{gathered / whole:.2f}"])
    click.echo(markdown(["kind", "apart, s", "as one, s", "ratio", "with offcuts, ratio"], rows))


if __name__ == "__main__":
    main()
