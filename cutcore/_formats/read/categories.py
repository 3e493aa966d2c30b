"""Lists that mix sheet goods, lumber and bought parts, and say in a column which is which.

OpenCutList exports a whole model so, with the category under "Material type". MaxCut has it under "Type".
"""

from typing import Literal

from .columns import Column, Table
from .grid import Row
from .reading import Reading
from .words import TYPES, word_set, words_of

Category = Literal["sheet goods", "lumber", "solid wood", "bought", "other"]

_NAMES: dict[Category, str] = {
    "sheet goods": "sheet goods, sheet good, input panel, platte, panneau, tablero, pannello, pannelli, chapa,"
    " plaatmateriaal, paneel, płyty, płyta, листовой, листовий, tabule, táblásanyag, ploča, panouri, 板材, لوح, ورق,"
    " hàng dạng tấm, מטר מרובע",
    "lumber": "dimensional, dimensional lumber, stange, barre, listón, barra, bekantrecht hout, погонаж, погонажный,"
    " dimenzionální, méretezett fűrészáru, 尺寸, الوار, מטר רץ",
    "solid wood": "solid wood, massivholz, bois massif, madera maciza, tavole, madeira maciça, massief hout,"
    " drewno lite, массив, masivní dřevo, tömör fa, lemn masiv, gỗ nguyên khối, 实木, چوب ماسیو, מטר קוב",
    "bought": "edge banding, hardware, accessory, input edging, input hardware, input labour, kantenband, zubehör,"
    " chant, accessoire, tira de canto, tiras de cantos, accesorio, bordatura, accessorio, fita de borda, acessório,"
    " obrzeże, akcesoria, кромка, фурнитура, комплектующие, крайка, фурнітура, hranování, příslušenství, élzáró,"
    " kiegészítő, kant traka, dải cạnh, phụ kiện, 封边, 封边条, 配件, קאנט",
    "other": "undefined, veneer, furnier, placage, chapa de madera, impiallacciatura, fineer, шпон",
}
_CATEGORIES = {name: category for category, names in _NAMES.items() for name in word_set(names)}


def category_column(table: Table) -> Column | None:
    """The column of categories. One that is just called "Type" must hold nothing else."""
    if (named := table.columns.get("material_type")) is not None:
        return named if any(_category(row, named) for row in table.rows) else None
    place = next((place for place, title in enumerate(table.titles()) if words_of(title) in TYPES), None)
    if place is None:
        return None
    column = table.column(place)
    known = {_category(row, column) is not None for row in table.rows if row.at(place) != ""}
    return column if known == {True} else None


def keep_category(table: Table, reading: Reading, *, sheets: bool) -> None:
    """Leave out what is not cut from this order's kind of stock, unless that is all there is or the user objects."""
    if (column := category_column(table)) is None or column in table.among(reading.material.columns):
        return
    other_kind: Category = "lumber" if sheets else "sheet goods"
    present = {_category(row, column) for row in table.rows if row.at(column.place) != ""}
    unwanted = next((some for some in ({"bought", other_kind}, {"bought"}) if present - some), set())
    rows, table.rows = table.rows, []
    for row in rows:
        if (category := _category(row, column)) not in unwanted:
            table.rows.append(row)
        elif category == "bought":
            reading.leave_out(table.grid, row, "is edge banding or hardware, and was left out", row.text())
        else:
            reading.leave_out(table.grid, row, f"is {category}, and was left out", row.text())
    if other_kind in unwanted & present:
        stock = "6000" if sheets else "2440x1220"
        reading.caution(
            f"the rows that {column} calls {other_kind} are not in this plan; plan them apart, as with --stock {stock}"
        )


def lists_lumber(table: Table) -> bool:
    """Whether every row is said to be lumber or solid wood, which is cut to length alone."""
    column = category_column(table)
    return column is not None and all(_category(row, column) in ("lumber", "solid wood") for row in table.rows)


def _category(row: Row, column: Column) -> Category | None:
    return _CATEGORIES.get(words_of(str(row.at(column.place))))
