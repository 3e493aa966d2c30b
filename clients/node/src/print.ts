// Knife positions on stdout, remarks on stderr.

import { once } from "node:events";
import { MICRO, type Piece, blocksOf } from "./pieces.js";
import type { Order, PackedPlan } from "./proto.js";
import { type Books, type Turn, booksOf, hasRunningRules, stockOf, turnsOf } from "./running.js";

/** Keeps an id or a message from steering the terminal or starting a line of its own. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function quoted(id: string): string {
  return `"${printable(id.replace(/["\\]/g, "\\$&"))}"`;
}

export function remark(text: string): void {
  console.error(printable(text));
}

/** "STATUS_OPTIMAL" gives "optimal". */
export function word(constant: string): string {
  return constant.slice(constant.indexOf("_") + 1).toLowerCase();
}

/** Lists where each piece starts and ends, one pattern at a time, so that any plan fits in memory. */
export async function printKnives(order: Order, plan: PackedPlan): Promise<void> {
  if (order.kind === "ORDER_KIND_SHEETS") console.error(`stages: ${order.stages || 2}`);
  for (const { id } of order.items) {
    if (Object.hasOwn(plan.totals?.short ?? {}, id)) console.error(`uncut: ${plan.totals?.short[id]} x ${quoted(id)}`);
  }
  for (const { id, tags } of order.items) process.stdout.write(tagLine("item", id, tags));
  for (const { id, tags } of order.stocks) process.stdout.write(tagLine("stock", id, tags));
  let machine: MachineTotals | undefined;
  const isRuled = hasRunningRules(order);
  const [books, turns] = isRuled ? [booksOf(order, plan), turnsOf(order, plan)] : [[], []];
  for (const [place, pattern] of plan.patterns.entries()) {
    const own = plan.totals?.machines.find(({ used }) => Object.hasOwn(used, plan.stocks[pattern.stock]));
    if (own && own !== machine) process.stdout.write(machineLine((machine = own), isRuled));
    const sheet = pattern.first_cut !== "FIRST_CUT_UNSPECIFIED";
    const alongWidth = pattern.first_cut === "FIRST_CUT_WIDTH";
    let text = `${pattern.count} x ${quoted(plan.stocks[pattern.stock])}`;
    if (pattern.material) text += ` of ${quoted(pattern.material)}`;
    text += sheet ? ` along ${alongWidth ? "width" : "length"}\n` : "\n";
    if ((stockOf(order, plan, pattern).book ?? 1) > 1) {
      text += books.filter(({ shares }) => shares[0].pattern === place + 1).map(bookLine).join("");
    }
    if (isRuled) text += turnLines(turns[place]);
    for (const row of pattern.rows) {
      if (sheet) text += ` strip ${span(Math.round(row.offset * MICRO), row.size)}\n`;
      for (const block of blocksOf(order, pattern, row)) text += blockLines(block);
    }
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }
  for (const { count, length, width, stock } of plan.totals?.offcuts ?? []) {
    console.error(`keep: ${count} x ${length}${width ? ` by ${width}` : ""} of ${quoted(stock)}`);
  }
}

type MachineTotals = NonNullable<PackedPlan["totals"]>["machines"][number];

function machineLine(totals: MachineTotals, isRuled: boolean): string {
  const { machine, stocks_used, cost, trim_loss, setups } = totals;
  const figures = `stocks ${stocks_used}, cost ${cost}, trim loss ${trim_loss}, setups ${setups}`;
  return `machine ${quoted(machine)}: ${figures}${isRuled ? `, ${runningFigures(totals)}` : ""}\n`;
}

/** Empty for a plan that an earlier release stored. Sheets have no knife moves. */
export function runningFigures(totals: Pick<MachineTotals, "cycles" | "open_stacks" | "knife_moves">): string {
  const figures = { cycles: totals.cycles, "open stacks": totals.open_stacks, "knife moves": totals.knife_moves };
  return Object.entries(figures).flatMap(([name, count]) => (count == null ? [] : `${name} ${count}`)).join(", ");
}

function bookLine({ number, repeat, shares }: Books): string {
  const name = repeat > 1 ? `books ${number} to ${number + repeat - 1}` : `book ${number}`;
  return ` ${name}: ${shares.map(({ pattern, count }) => `${count} of pattern ${pattern}`).join(", ")}\n`;
}

function turnLines({ opens, completes, knives }: Turn): string {
  const line = (lead: string, words: unknown[]) => (words.length ? ` ${lead} ${words.join(" ")}\n` : "");
  const places = knives.map((offset) => offset / MICRO);
  return line("opens", opens.map(quoted)) + line("completes", completes.map(quoted)) + line("knives", places);
}

/** Empty without tags. */
function tagLine(kind: string, id: string, tags: Record<string, string>): string {
  const pairs = Object.keys(tags).sort().map((name) => `${quoted(name)}: ${quoted(tags[name])}`);
  return pairs.length ? `${kind} ${quoted(id)} {${pairs.join(", ")}}\n` : "";
}

function blockLines(block: Piece[]): string {
  const [first] = block;
  if (block.length === 1 && !first.across) return `  ${span(first.offset, first.extent)} ${quoted(first.id)}\n`;
  const longest = Math.max(...block.map(({ extent }) => extent));
  let text = `  block ${span(first.offset, longest)}\n`;
  for (const { id, offset, across, extent, depth } of block) {
    text += `   ${span(across, depth)} ${quoted(id)}${extent < longest ? ` ends ${end(offset, extent)}` : ""}\n`;
  }
  return text;
}

function end(start: number, size: number): number {
  return (start + Math.round(size * MICRO)) / MICRO;
}

/** `start` is in millionths, where sums are exact. */
function span(start: number, size: number): string {
  return `${start / MICRO} ${end(start, size)}`;
}
