import openpyxl
import pytest

import cutcore


@pytest.fixture
def read(tmp_path):
    """Read an order from text or bytes, or from a workbook given as {worksheet: rows}."""

    def read(content, name="list.csv", /, **options):
        path = tmp_path / name
        if isinstance(content, dict):
            path, book = path.with_suffix(".xlsx"), openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cutcore.read_order(path, **options)

    return read
