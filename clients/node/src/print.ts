// Knife positions on stdout, remarks on stderr.

import { once } from "node:events";
import type { Order, PackedPlan } from "./proto.js";

const MICRO = 1e6;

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
  for (const pattern of plan.patterns) {
    const own = plan.totals?.machines.find(({ used }) => Object.hasOwn(used, plan.stocks[pattern.stock]));
    if (own && own !== machine) process.stdout.write(machineLine((machine = own)));
    const sheet = pattern.first_cut !== "FIRST_CUT_UNSPECIFIED";
    const alongWidth = pattern.first_cut === "FIRST_CUT_WIDTH";
    let text = `${pattern.count} x ${quoted(plan.stocks[pattern.stock])}`;
    if (pattern.material) text += ` of ${quoted(pattern.material)}`;
    text += sheet ? ` along ${alongWidth ? "width" : "length"}\n` : "\n";
    for (const row of pattern.rows) {
      if (sheet) text += ` strip ${span(Math.round(row.offset * MICRO), row.size)}\n`;
      for (const block of blocksOf(order, row, alongWidth)) text += blockLines(block);
    }
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }
  for (const { count, length, width, stock } of plan.totals?.offcuts ?? []) {
    console.error(`keep: ${count} x ${length}${width ? ` by ${width}` : ""} of ${quoted(stock)}`);
  }
}

type MachineTotals = NonNullable<PackedPlan["totals"]>["machines"][number];

function machineLine({ machine, stocks_used, cost, trim_loss, setups }: MachineTotals): string {
  return `machine ${quoted(machine)}: stocks ${stocks_used}, cost ${cost}, trim loss ${trim_loss}, setups ${setups}\n`;
}

/** Empty without tags. */
function tagLine(kind: string, id: string, tags: Record<string, string>): string {
  const pairs = Object.keys(tags).sort().map((name) => `${quoted(name)}: ${quoted(tags[name])}`);
  return pairs.length ? `${kind} ${quoted(id)} {${pairs.join(", ")}}\n` : "";
}

/** Offsets are in millionths. */
type Piece = { id: string; offset: number; across: number; extent: number; depth: number };

/** The pieces of a row, with those that share an offset together. */
function blocksOf(order: Order, row: PackedPlan["patterns"][number]["rows"][number], alongWidth: boolean): Piece[][] {
  const blocks: Piece[][] = [];
  for (const [run, index] of row.items.entries()) {
    const { id, length, width } = order.items[index];
    const [extent, depth] = alongWidth === Boolean(row.rotated[run]) ? [length, width] : [width, length];
    for (let piece = 0; piece < row.repeats[run]; piece++) {
      const offset = row.offsets[run] + piece * row.pitches[run];
      if (blocks.at(-1)?.[0].offset !== offset) blocks.push([]);
      blocks[blocks.length - 1].push({ id: quoted(id), offset, across: row.across[run] ?? 0, extent, depth });
    }
  }
  return blocks;
}

function blockLines(block: Piece[]): string {
  const [first] = block;
  if (block.length === 1 && !first.across) return `  ${span(first.offset, first.extent)} ${first.id}\n`;
  const longest = Math.max(...block.map(({ extent }) => extent));
  let text = `  block ${span(first.offset, longest)}\n`;
  for (const { id, offset, across, extent, depth } of block) {
    text += `   ${span(across, depth)} ${id}${extent < longest ? ` ends ${end(offset, extent)}` : ""}\n`;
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
