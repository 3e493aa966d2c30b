"""Runs a line controller, and reads what it prints."""

import json
import os
import re
import subprocess
import uuid
from decimal import Decimal

from tests.oracle.checker import check_plan


class Run:
    """A controller's process. `order` is a dict, or the text of the file."""

    def __init__(self, command, folder, address, order, *flags, request_id=None, token="", stdin=subprocess.DEVNULL):
        name = uuid.uuid4().hex
        order_file, self._out, self._err = (folder / f"{name}.{end}" for end in ("json", "out", "err"))
        order_file.write_text(order if isinstance(order, str) else json.dumps(order), "utf-8")
        arguments = [order_file, request_id or name, "--server", address, *flags]
        env = {
            **os.environ,
            "CUTCORE_TOKEN": token,
            "http_proxy": "http://127.0.0.1:9",
            "no_proxy": "",
            "no_grpc_proxy": "",
        }
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen([*command, *arguments], stdin=stdin, stdout=out, stderr=err, env=env)

    def wait(self):
        return self.process.wait(120)

    @property
    def knives(self):
        return self._out.read_text("utf-8")

    @property
    def remarks(self):
        return self._err.read_text("utf-8")

    @property
    def jobs(self):
        return re.findall(r"^job (\S+)\n", self.remarks, re.M)

    @property
    def plans(self):
        """The sequence and value of each plan that was announced."""
        found = re.findall(r"^plan (\d+): \w+ ([\d.]+),", self.remarks, re.M)
        return [(int(sequence), float(value)) for sequence, value in found]

    def checked(self, order):
        """Waits for knife positions that cut `order` exactly, and returns their value by each objective."""
        assert self.wait() == 0, self.remarks
        return check_plan(order, _plan(order, self.knives))


def _plan(order, knives):
    items, patterns = {item["id"]: item for item in order["items"]}, []

    def add(start, end, name, **more):
        item, side = items[json.loads(name)], pattern.get("first_cut", "length")
        size = Decimal(end) - Decimal(start)
        rotated = size != Decimal(str(item[side]))
        assert not rotated or size == Decimal(str(item["width" if side == "length" else "length"]))
        row["pieces"].append({"item": item["id"], "offset": float(start), "rotated": rotated, **more})

    for line in knives.splitlines():
        if line.startswith(("item ", "stock ", "machine ", " book", " opens ", " completes ", " knives ")):
            continue
        if head := re.fullmatch(r'(\d+) x (".*?")(?: of ".*")?(?: along (length|width))?', line):
            pattern = {"count": int(head[1]), "stock": json.loads(head[2]), "pieces": []}
            patterns.append(row := pattern)
            pattern.update({"first_cut": head[3], "strips": []} if head[3] else {})
        elif strip := re.fullmatch(r" strip (\S+) (\S+)", line):
            size = float(Decimal(strip[2]) - Decimal(strip[1]))
            pattern["strips"].append(row := {"offset": float(strip[1]), "size": size, "pieces": []})
        elif found := re.fullmatch(r"  block (\S+) (\S+)", line):
            block = found.groups()
        elif stacked := re.fullmatch(r'   ([\d.]+) [\d.]+ (".*")(?: ends (\S+))?', line):
            add(block[0], stacked[3] or block[1], stacked[2], across=float(stacked[1]))
        else:
            add(*re.fullmatch(r'  ([\d.]+) ([\d.]+) (".*")', line).groups())
    return {"patterns": patterns}
