"""The running order in tables: further columns for the table of cuts, and worksheets of its own."""

from collections.abc import Iterator

from ..._knives import knives_at
from ..labels import printable
from .geometry import Cuts
from .report import Report
from .turns import book_remarks, completed, knife_places, listed, set_aside

Cell = str | int
_OF_RUNS = ("book", "cycles", "run", "run_length")
_OF_STACKS = ("stack", "stack_opens", "stack_complete", "open_stacks")
_OF_KNIVES = ("knife_moves", "moved_knives")
RUNNING_COLUMNS = (*_OF_RUNS, *_OF_STACKS, *_OF_KNIVES)


def running_columns(report: Report) -> list[str]:
    """Return the further columns of the table of cuts. An order that says nothing of stacks or runs has none."""
    if not (report.shows_runs or report.speaks_of_stacks):
        return []
    return [*_OF_RUNS * report.shows_runs, *_OF_STACKS, *_OF_KNIVES * (not report.sheets)]


class RunningCells:
    """Fills those columns for the rows of one pattern."""

    def __init__(self, report: Report, number: int) -> None:
        self._report, self._turn = report, report.schedule.turns[number]
        self._opens = {stack.name for stack in self._turn.opens}
        self._completes = {stack.name: stack.reservation or "yes" for stack in self._turn.completes}
        self._of_pattern = _of_pattern(report, number)

    def of_row(self, pieces: Cuts) -> dict[str, Cell]:
        stack, change = self._report.schedule.stack_name(pieces.item), self._turn.change
        if change is not None:
            ends = range(pieces.offset + pieces.extent, pieces.end + 1, pieces.pitch or 1)
            change = change._replace(knives=knives_at([ends]))
        return self._of_pattern | {
            "stack": stack,
            "stack_opens": "yes" if stack in self._opens else "no",
            "stack_complete": self._completes.get(stack, "no"),
            "moved_knives": knife_places(self._report, change),
        }


def _of_pattern(report: Report, number: int) -> dict[str, Cell]:
    turn = report.schedule.turns[number]
    return {
        "book": report.book_of(number),
        "cycles": turn.cycles,
        "run": turn.run[0],
        "run_length": turn.run_length,
        "open_stacks": turn.open_stacks,
        "knife_moves": turn.knife_moves,
    }


def running_order_rows(report: Report) -> Iterator[list[Cell]]:
    """Yield a header, and a row for each pattern."""
    names = ["pattern", *["machine"] * bool(report.machines), "count", *[*_OF_RUNS, "books"] * report.shows_runs]
    names += ["sets_aside"] * any(turn.sets_aside for turn in report.schedule.turns.values())
    names += ["opens", "completes", "open_stacks", *_OF_KNIVES * (not report.sheets)]
    yield list(names)
    for machine, own in report.schedule.machines.items():
        for number, turn in zip(own.numbers, own.turns, strict=True):
            row: dict[str, Cell] = {
                **_of_pattern(report, number),
                "pattern": number,
                "machine": printable(machine),
                "count": report.patterns[number - 1].count,
                "books": " ".join(map(str, book_remarks(report, number))),
                "sets_aside": set_aside(turn.sets_aside),
                "opens": listed([stack.name for stack in turn.opens]),
                "completes": completed(turn.completes),
                "moved_knives": knife_places(report, turn.change),
            }
            yield [row[name] for name in names]


def stack_rows(report: Report) -> Iterator[list[Cell]]:
    """Yield a header, and a row for each stack of each machine."""
    names = ["stack", *["machine"] * bool(report.machines), *["material"] * bool(report.materials)]
    names += ["first_pattern", "last_pattern", *["started"] * bool(report.order.started), "complete"]
    yield list(names)
    for machine, own in report.schedule.machines.items():
        for stack in own.stacks:
            row: dict[str, Cell] = {
                "stack": stack.name,
                "machine": printable(machine),
                "material": printable(stack.material),
                "first_pattern": stack.first_pattern,
                "last_pattern": own.numbers[stack.fed_by[-1]],
                "started": "yes" if stack.started else "no",
                "complete": stack.reservation or "yes",
            }
            yield [row[name] for name in names]
