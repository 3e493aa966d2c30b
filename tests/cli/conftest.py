import json

import pytest
from click.testing import CliRunner

from cutcore._cli import main

ORDER = {
    "kind": "linear",
    "kerf": 3,
    "stocks": [{"id": "bar", "length": 6000, "trim": 10}],
    "items": [{"id": "post", "length": 2350, "quantity": 4}, {"id": "Tür", "length": 1210.5, "quantity": 2}],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "order.json").write_text(json.dumps(ORDER))
    (tmp_path / "list.csv").write_text("label,length,qty\npost,2350,4\nTür,1210.5,2\n", encoding="utf-8")
    return tmp_path


@pytest.fixture
def run():
    return lambda line, **options: CliRunner().invoke(main, line, catch_exceptions=False, **options)
