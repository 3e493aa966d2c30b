// What follows from the order of a plan's patterns: its books, its stacks and its knife moves.

import { MICRO, type Pattern, blocksOf } from "./pieces.js";
import type { Order, PackedPlan } from "./proto.js";

/** Equal books in a row, numbered through the plan from 1. Each has `count` stocks of each of its patterns. */
export type Books = { number: number; repeat: number; shares: { pattern: number; count: number }[] };
/** The names of the stacks that a pattern opens and completes, and where it needs a knife anew, in millionths. */
export type Turn = { opens: string[]; completes: string[]; knives: number[] };

/** Whether an order says anything of stacks, books or runs. */
export function hasRunningRules(order: Order): boolean {
  const ofStacks = order.max_open || order.started.length || order.items.some(({ stack }) => stack);
  const ofRuns = order.stocks.some((stock) => Math.max(stock.book ?? 1, stock.min_run ?? 1, stock.run_multiple ?? 1) > 1);
  const stacksFirst = order.kind === "ORDER_KIND_LINEAR" && order.running_order === "RUNNING_ORDER_STACKS";
  return Boolean(ofStacks || ofRuns || stacksFirst || order.cycle_cost);
}

/** A stock that the order does not list has no book and no machine. */
export function stockOf(order: Order, plan: PackedPlan, pattern: Pattern): Partial<Order["stocks"][number]> {
  return order.stocks.find(({ id }) => id === plan.stocks[pattern.stock]) ?? {};
}

/** Patterns that follow each other with the same cuts are one run, and fill each other's books. */
export function booksOf(order: Order, plan: PackedPlan): Books[] {
  const books: Books[] = [];
  let [number, room, before] = [1, 0, ""];
  for (const [place, pattern] of plan.patterns.entries()) {
    const height = stockOf(order, plan, pattern).book ?? 1;
    const setting = height > 1 ? settingOf(order, pattern) : "";
    const joining = setting === before ? Math.min(room, pattern.count) : 0;
    if (joining) books[books.length - 1].shares.push({ pattern: place + 1, count: joining });
    const left = pattern.count - joining;
    const [full, rest] = [Math.floor(left / height), left % height];
    if (full) books.push({ number, repeat: full, shares: [{ pattern: place + 1, count: height }] });
    if (rest) books.push({ number: number + full, repeat: 1, shares: [{ pattern: place + 1, count: rest }] });
    number += Math.ceil(left / height);
    room = left ? (height - rest) % height : room - joining;
    before = setting;
  }
  return books;
}

/** A text that is the same for two patterns if they have the same cuts, whatever their items. */
function settingOf(order: Order, pattern: Pattern): string {
  const cuts = pattern.rows.flatMap((row) =>
    blocksOf(order, pattern, row).flat().map(({ offset, across, extent, depth }) =>
      order.kind === "ORDER_KIND_SHEETS" ? [row.offset, row.size, offset, across, extent, depth].join() : `${extent}`,
    ),
  );
  return JSON.stringify([pattern.stock, pattern.material, pattern.first_cut, cuts.sort()]);
}

/** One for each pattern. Each machine has its own stacks and knives. */
export function turnsOf(order: Order, plan: PackedPlan): Turn[] {
  const stackOf = ({ material, stack, id }: Order["items"][number]) => JSON.stringify([material, stack, stack ? "" : id]);
  const started = new Set(order.items.filter(({ id, quantity }) => quantity && order.started.includes(id)).map(stackOf));
  const lastTurns = new Map<string, [string, Turn]>();
  const knivesOf = new Map<string, Set<number>>();
  const turns = plan.patterns.map((pattern) => {
    const turn: Turn = { opens: [], completes: [], knives: [] };
    const { machine = "" } = stockOf(order, plan, pattern);
    for (const item of pattern.rows.flatMap((row) => row.items.map((index) => order.items[index]))) {
      if (!item.quantity) continue; // it only fills patterns, and has no stack
      const [key, name] = [stackOf(item) + machine, item.stack || item.id];
      if (!lastTurns.has(key) && !started.has(stackOf(item))) turn.opens.push(name);
      lastTurns.set(key, [name, turn]);
    }
    if (order.kind === "ORDER_KIND_LINEAR") {
      const ends = blocksOf(order, pattern, pattern.rows[0]).map(([piece]) => piece.offset + Math.round(piece.extent * MICRO));
      const before = knivesOf.get(machine);
      if (before) turn.knives = ends.filter((end) => !before.has(end));
      knivesOf.set(machine, new Set(ends));
    }
    return turn;
  });
  for (const [name, turn] of lastTurns.values()) turn.completes.push(name);
  return turns;
}
