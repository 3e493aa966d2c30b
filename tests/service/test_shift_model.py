"""Seeded whole shifts against a real server that is killed meanwhile, beside a model that only counts.

The model knows a piece by its label and length, and a stock by its length. The server sees lists whose rows are
shuffled, respelt, split and numbered anew. What remains must always be the order less the good pieces.
"""

import asyncio
import math
import random
from collections import Counter

from cutcore_client import ServiceError

import cutcore

from .harness import Server

SHIFTS, STEPS, KILLS = 12, 50, 2
BAR, REMNANTS = 6000, {3100: 2, 4300: 3, 2900: 1}


class Shift:
    def __init__(self, client, seed):
        self.client, self.random, self.steps = client, random.Random(seed), Counter()
        self.unused_lengths = self.random.sample(range(300, 2800), 200)
        self.ordered, self.cancelled = Counter(), {}
        self.good, self.used, self.spoilt = Counter(), Counter(), Counter()
        self.jobs, self.reports = [], []
        """Each job as (id, the piece of each id, and [stock length, ids, times cut] for each pattern)."""
        for _ in range(4):
            self.add_item()

    def add_item(self):
        label = self.random.choice(["sill", "head", "jamb", "rail", ""])
        self.ordered[label, self.unused_lengths.pop()] = self.random.randint(2, 14)

    def change_list(self):
        piece = self.random.choice(sorted(self.ordered))
        match self.random.choice(["add", "quantity", "cancel", "resize", "restore"]):
            case "quantity":
                self.ordered[piece] = self.random.randint(2, 14)
            case "cancel" if len(self.ordered) > 1:
                self.cancelled[piece] = self.ordered.pop(piece)
            case "resize":
                self.ordered[piece[0], self.unused_lengths.pop()] = self.ordered.pop(piece)
            case "restore" if self.cancelled:
                piece, quantity = self.cancelled.popitem()
                self.ordered[piece] = quantity
            case _:
                self.add_item()

    def written_out(self):
        """The whole order as a planner might write it this time, and the piece that each of its ids stands for."""
        rows = []
        for piece, quantity in self.ordered.items():
            split = self.random.randrange(quantity) if self.random.random() < 0.25 else 0
            rows += [(piece, part) for part in (split, quantity - split) if part]
        self.random.shuffle(rows)
        items, seen = [], Counter()
        for (label, length), quantity in rows:
            name = self.random.choice([label, label.title()])
            seen[name] += 1
            name = f"{name} ({seen[name]})" if name and seen[name] > 1 else name
            items.append({"id": name, "length": length, "quantity": quantity})
        stocks = [{"length": BAR}, *({"length": length, "available": n} for length, n in REMNANTS.items())]
        self.random.shuffle(stocks)
        order = cutcore.LinearOrder(kerf=4, stocks=stocks, items=items)
        return order, {item.id: piece for item, (piece, _) in zip(order.items, rows, strict=True)}

    async def begin(self, job_id, pieces):
        job, order = await self.client.get(job_id, wait=math.inf), await self.client.order(job_id)
        rest = Counter()
        for item in order.items:
            rest[pieces[item.id]] += item.quantity
        assert rest == self.ordered - self.good
        on_hand = {stock.length: stock.available for stock in order.stocks if stock.length != BAR}
        assert on_hand == {length: max(0, n - self.used[length]) for length, n in REMNANTS.items()}
        assert not job.out_of_date
        cutcore.verify(order, job.plan)
        lengths = {stock.id: stock.length for stock in order.stocks}
        patterns = [[lengths[one.stock], [piece.item for piece in one.pieces], 0] for one in job.plan.patterns]
        self.jobs.append((job_id, pieces, patterns))

    async def replan(self, changed):
        job_id, pieces, _ = self.jobs[-1]
        order = None
        if changed:
            self.change_list()
            order, pieces = self.written_out()
        # A length is never used twice, so a row that is asked about is the same piece as its candidates.
        changes = await self.client.replan(job_id, order, whole=changed, validate_only=True)
        answers = {question.id: question.candidates[0] for question in changes.questions}
        await self.begin(await self.client.replan(job_id, order, whole=changed, same_items=answers), pieces)

    async def report(self, job, count, spoils):
        job_id, pieces, patterns = job
        if not patterns:
            return
        number = self.random.randrange(len(patterns))
        stock, names, cut = patterns[number]
        spoilt = {self.random.choice(names): 1} if spoils else {}
        good = self.good.copy()
        for name in names:
            good[pieces[name]] += count
        good.subtract(pieces[name] for name in spoilt)
        report = {"pattern": number + 1, "count": count, "spoilt": spoilt, "report_id": f"saw/{len(self.reports)}"}
        try:
            await self.client.report(job_id, **report)
        except ServiceError as error:
            assert "below zero" in str(error) and (cut + count < 0 or min(good.values()) < 0), error
            self.steps["refused"] += 1
            return
        assert cut + count >= 0 and min(good.values()) >= 0
        self.good, patterns[number][2] = good, cut + count
        self.used[stock] += count
        self.spoilt.update(pieces[name] for name in spoilt)
        self.reports.append((job_id, report))

    async def step(self):
        kinds = {"cut": 8, "spoil": 2, "take back": 3, "repeat": 2, "late": 3, "replan": 1, "change": 3}
        (kind,) = self.random.choices(list(kinds), kinds.values())
        self.steps[kind] += 1
        if kind in ("replan", "change"):
            await self.replan(changed=kind == "change")
        elif kind == "repeat" and self.reports:
            job_id, report = self.random.choice(self.reports)
            await self.client.report(job_id, **report)
        else:
            job = self.random.choice(self.jobs) if kind in ("late", "take back") else self.jobs[-1]
            await self.report(job, -1 if kind == "take back" else 1, kind == "spoil")

    async def check(self):
        job_id, pieces, patterns = self.jobs[-1]
        progress, made, ordered = await self.client.progress(job_id), Counter(), Counter()
        for name, piece in pieces.items():
            made[piece] += progress.made[name]
            ordered[piece] += progress.ordered[name]
        assert (ordered, made) == (self.ordered, Counter({piece: self.good[piece] for piece in self.ordered}))
        assert progress.cut == [cut for _, _, cut in patterns]
        assert sum(progress.spoilt.values()) == self.spoilt.total()
        assert sum(progress.used.values()) == self.used.total()
        left = (await self.client.replan(job_id, validate_only=True)).left
        assert sum(left.values()) == (self.ordered - self.good).total()

    async def run(self, after_each_step):
        order, pieces = self.written_out()
        await self.begin(await self.client.submit(order, time_limit=0), pieces)
        await self.report(self.jobs[0], 1, False)
        for _ in range(STEPS):
            await self.step()
            await self.check()
            await after_each_step()
        await self.replan(changed=False)
        return self.steps


async def test_what_remains_is_the_order_less_the_good_pieces(tmp_path):
    steps_done = 0

    async def perhaps_kill():
        """The other shifts are amid their requests then."""
        nonlocal steps_done
        steps_done += 1
        if steps_done % (SHIFTS * STEPS // (KILLS + 1) + 1) == 0:
            server.kill()
            await asyncio.to_thread(server.start)

    with Server(tmp_path) as server:
        async with server.client(connect_timeout=120) as client:
            shifts = await asyncio.gather(*(Shift(client, seed).run(perhaps_kill) for seed in range(SHIFTS)))
    steps = sum(shifts, Counter())
    assert len(steps) == 8 and min(steps.values()) >= 10 and len(server.events("warming up")) == KILLS + 1
