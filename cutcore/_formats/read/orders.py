"""Tell what kind of file an order is in, read it, and add what was given beside it."""

import functools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._errors import OrderError
from ..._fields import Model, brief
from ..._order import CAUTION, MAX_ITEMS, MAX_NOTES, Order, parse_order, with_notes
from ..settings import order_settings
from . import packingsolver
from .bpplib import is_bpplib, read_bpplib
from .bvbs import read_bvbs
from .columns import FIELDS, Table
from .cutlist import TooManyItems, read_items, read_stocks, tell_apart
from .draft import Draft
from .grid import RowLimit
from .kiss import read_kiss
from .materials import match_stocks
from .ptx import read_ptx
from .reading import SKIPPED, Log, MaterialChoice, Reading
from .source import Source
from .stocks import given_stocks, typed_number
from .switched_off import hold_back
from .tables import find_tables
from .tags import add_tags
from .traits import choose_stock_traits

_SETTINGS = {setting.name: setting for setting in order_settings()}
_FIRST_LOOK = MAX_ITEMS + 500
"""Rows that are read of a long list at first. If those already hold too many items, the rest need not be."""

Choice = str | int | None
Columns = Mapping[str, Choice | Sequence[Choice]] | Iterable[str]
"""By field, a header, a number or None, and for the material several of them. As text, each is `FIELD=HEADER`."""


def order_from_path(path: Path | Source, /, *, stocks: Any = (), **options: Any) -> Order:
    """Like `order_from_source`, but reads the files that `path` and `stocks` name."""
    if isinstance(stocks, str | Mapping | Model) or not isinstance(stocks, Iterable):
        stocks = [] if stocks is None else [stocks]
    stocks = [Source.read(Path(stock)) if _is_path(stock) else stock for stock in stocks]
    if isinstance(path, Source):
        return order_from_source(path, stocks=stocks, **options)
    source, other = Source.read(path), packingsolver.partner(path)
    return order_from_source(source, Source.read(other) if other else None, stocks=stocks, **options)


def _is_path(stock: object) -> bool:
    if isinstance(stock, str):
        return "=" not in stock and re.search(r"\.(csv|tsv|txt|xls[xm]?|ods)$", stock, re.IGNORECASE) is not None
    return isinstance(stock, os.PathLike)


def order_from_source(source: Source, partner: Source | None = None, /, **options: Any) -> Order:
    """An order, with notes on what was assumed. Opens no file; see `read_order` for the options.

    `partner` is the other file of a pair of items and bins. With `partial`, every piece may stay uncut.
    `for_rack` keeps the stock that is switched off, with none available, for a rack that is written after the plan.
    """
    try:
        return Attempt().read(source, partner, **options)
    except OrderError as error:
        raise OrderError(error.reason, error.field) from None


class Attempt:
    """Reads one order. Its `draft` and its `reading` then tell how, even if it was refused."""

    def __init__(self) -> None:
        self.draft, self.reading = Draft(), Reading()

    def read(
        self,
        source: Source,
        partner: Source | None = None,
        /,
        *,
        stocks: Iterable[object] = (),
        columns: Columns = (),
        skip_rows: Iterable[int] = (),
        decimal: str | None = None,
        encoding: str | None = None,
        worksheet: str | None = None,
        priorities: Mapping[str, int] | Iterable[str] = (),
        partial: bool = False,
        for_rack: bool = False,
        started: Iterable[str] = (),
        **fields: Any,
    ) -> Order:
        if decimal not in (None, "point", "comma"):
            raise OrderError(f"must be 'point' or 'comma', not {brief(decimal)}", "decimal")
        settled = Reading(*_columns(columns), set(skip_rows), decimal, encoding, worksheet, for_rack)
        stocks = list(stocks)
        fields = {name: value for name, value in fields.items() if value is not None}
        if started:
            fields["started"] = [started] if isinstance(started, str) else started
        if partner and source.name.endswith("bins.csv"):
            source, partner = partner, source

        def within(limit: RowLimit) -> Order:
            self.draft, self.reading = Draft(), replace(settled, limit=limit, log=Log())
            _fill(self.draft, source, partner, stocks, dict(fields), self.reading)
            order = self.draft.order(source.name, partial=partial)
            notes = sorted([*order.notes, *self.reading.log.lines()], key=lambda note: not note.startswith(CAUTION))
            return order.model_copy(update={"notes": tuple(notes[:MAX_NOTES])})

        first_look = RowLimit(_FIRST_LOOK, first_look=True)
        try:
            order = within(first_look)
        except OrderError as error:
            if isinstance(error, TooManyItems) or not first_look.cut_short:
                raise
        order = within(settled.limit) if first_look.cut_short else order
        return _with_priorities(order, priorities) if priorities else order


def _with_priorities(order: Order, given: Mapping[str, int] | Iterable[str]) -> Order:
    """As text, each is `ID=N`, or `ID` alone for 1."""
    data = with_notes(order)
    items = {item["id"]: item for item in data["items"]}
    for choice in given:
        name, priority = choice, given[choice] if isinstance(given, Mapping) else 1
        if name not in items and (stated := re.fullmatch(r"(?s)(.*)=([-+]?[0-9]{1,9})", str(choice))):
            name, priority = stated[1], int(stated[2])
        if name not in items:
            raise OrderError(f"{brief(choice)} names no item; write it like post=2", "priority")
        items[name]["priority"] = priority
    return parse_order(data)


def _fill(
    draft: Draft, source: Source, partner: Source | None, stocks: list[object], fields: dict[str, Any], reading: Reading
) -> None:
    """Read the file into the draft, with the stocks and the fields that were given beside it."""
    tables = _open(draft, source, partner, fields, reading)
    draft.tables += tables
    _set_fields(draft, fields, reading)
    if stocks:
        if draft.data.get("stocks") or (len(tables) > 1 and any(table.of_stock for table in tables)):
            reading.note(f"the stock that was given replaces that in {source.name}")
            draft.tables = [table for table in tables if not table.of_stock]
        draft.data["stocks"] = given_stocks(stocks, draft, reading)
    chooses_columns = reading.columns or (reading.material.given and not stocks)
    if not tables and (chooses_columns or reading.skip_rows or reading.worksheet is not None):
        raise OrderError("is no cut list, so it has no columns, rows or worksheets to choose", source.name)
    pieces = _read_tables(tables, draft, reading) if tables else None
    if (stocks or tables) and isinstance(items := draft.data.get("items"), list):
        materials = {str(item["material"]) for item in items if isinstance(item, dict) and item.get("material")}
        for table in dict.fromkeys(stock.table for stock in draft.data["stocks"] if stock.table):
            choose_stock_traits(table, pieces, materials, reading)
        draft.data["stocks"] = tell_apart(match_stocks(draft.data["stocks"], items, reading), reading)
        add_tags(items if pieces else [], reading)
        add_tags(draft.data["stocks"], reading)
        hold_back(draft.data["stocks"])
    _spread_fields(draft, fields)
    for stock in draft.data["stocks"] if draft.trims else ():
        if stock.get("trim") is None:
            stock.update({name: size for name, size in draft.trims.items() if stock.get(name) is None})
    if absent := set(reading.skip_rows) - {note.row.number for note in reading.log.rows if note.fate == SKIPPED}:
        reading.note(f"--skip-row {', '.join(sorted(map(str, absent)))} found nothing to leave out in {source.name}")


def _open(
    draft: Draft, source: Source, partner: Source | None, fields: dict[str, Any], reading: Reading
) -> list[Table]:
    """The file's tables. A file of another kind goes into the draft, and what a job states into the `fields`."""
    if source.is_workbook:
        return find_tables(source, None, reading)
    text = source.text(reading)
    if source.is_json(text):
        if not isinstance(data := source.json(text), dict):
            raise OrderError(f"an order must be an object with named fields, not {brief(data)}", source.name)
        data.pop("$schema", None)
        draft.data = data
    elif partner and packingsolver.is_packingsolver(text):
        draft.data = packingsolver.read_pair(source, partner, fields, reading)
    elif not (reading.columns or reading.material.given) and is_bpplib(source, text):
        draft.data = read_bpplib(source, text)
    else:
        for read_job in (functools.partial(read_ptx, first_cut=fields.get("first_cut")), read_kiss, read_bvbs):
            if job := read_job(source.name, text, reading):
                draft.expect_unit(job.fields.get("unit", ""), source.name)
                fields |= job.fields | fields
                draft.trims = job.trims
                return job.tables
        return find_tables(source, text, reading)
    return []


def _columns(given: Columns) -> tuple[dict[str, Choice], MaterialChoice]:
    """The column that is chosen for each field, and apart from them those of the material."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for name, titles in given.items():
            several = titles if name == "material" and isinstance(titles, list | tuple) else [titles]
            pairs += [(name, title) for title in several or [None]]
    else:
        for name, sign, title in (choice.partition("=") for choice in given):
            if not sign:
                raise OrderError("write it like quantity=Pcs or length=2", "columns")
            pairs.append((name.strip().lower().replace("-", "_"), title.strip()))
    chosen: list[tuple[str, Choice]] = []
    for name, title in pairs:
        if name not in FIELDS:
            raise OrderError(f"{brief(name)} is not one of {', '.join(FIELDS)}", "columns")
        choice = int(title) if isinstance(title, str) and re.fullmatch(r"\d{1,5}", title) else title
        if not isinstance(choice, str | None) and not (isinstance(choice, int) and 0 < choice < 100_000):
            raise OrderError(f"{brief(choice)} is neither a header nor a number counted from 1", "columns")
        chosen.append((name, choice or None))
    of_material = [choice for name, choice in chosen if name == "material"]
    material = MaterialChoice(tuple(filter(None, of_material)), closed=None in of_material)
    return {name: choice for name, choice in chosen if name != "material"}, material


def _set_fields(draft: Draft, fields: dict[str, Any], reading: Reading) -> None:
    for name in fields.keys() - {*_SETTINGS, "kind", "notes", "started"}:
        raise OrderError("is no option of reading, and no field of an order", name)
    if isinstance(unit := draft.data.get("unit"), str):
        draft.expect_unit(unit, "the order")
    if isinstance(unit := fields.get("unit"), str):
        draft.expect_unit(unit, "--unit")
    for name, value in fields.items():
        setting = _SETTINGS.get(name)
        if setting and setting.type in ("size", "price") and isinstance(value, str):
            fields[name] = typed_number(value, setting.type, name, draft, reading)
        if setting is None or setting.of == "order":
            draft.data[name] = fields[name]


def _read_tables(tables: list[Table], draft: Draft, reading: Reading) -> Table:
    """Read the items, and the stocks unless some were given. Returns the list of pieces."""
    lists = [table for table in tables if not table.of_stock]
    if not lists and len(tables) == 1 and "stocks" in draft.data:
        lists, tables[0].of_stock = tables, False
    if not lists:
        raise tables[0].error("this is a table of stock, and there is no list of pieces")
    if len(lists) > 1:
        way = "choose the list with --worksheet, or name a worksheet of stock 'Stock'"
        if lists[0].grid is lists[1].grid:
            way = "if it lists stock, put a row that says 'Stock' above it; else join the two"
        raise lists[1].error(f"a second table begins here, after {lists[0].place()}; {way}")
    if "stocks" not in draft.data:
        stocks = [stock for table in tables if table.of_stock for stock in read_stocks(table, draft, reading)]
        if not stocks:
            reason = "names no stock to cut from; give --stock 6000 or --stock 2440x1220, or add a table 'Stock'"
            raise OrderError(reason, lists[0].grid.name)
        draft.data["stocks"] = stocks
    sheets = ["width" in stock for stock in draft.data["stocks"]]
    if any(sheets) and not all(sheets):
        raise OrderError("some are sheets and some have only a length; an order cuts one kind", "stocks")
    draft.data.setdefault("kind", "sheets" if sheets[0] else "linear")
    draft.data["items"] = read_items(lists[0], draft, reading)
    return lists[0]


def _spread_fields(draft: Draft, fields: Mapping[str, Any]) -> None:
    """Give the stocks and items the fields that they leave open."""
    kind = draft.data.get("kind")
    for setting in (_SETTINGS[name] for name in fields if name in _SETTINGS):
        if kind in ("linear", "sheets") and kind not in setting.kinds:
            raise OrderError(f"does not apply to this order, whose kind is {kind!r}", setting.name)
        if setting.of != "order" and isinstance(entries := draft.data.get(setting.of), list):
            for entry in entries:
                if isinstance(entry, dict) and entry.get(setting.name) is None:
                    entry[setting.name] = fields[setting.name]
