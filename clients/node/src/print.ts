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
  for (const { id } of order.items) {
    if (Object.hasOwn(plan.totals?.short ?? {}, id)) console.error(`uncut: ${plan.totals?.short[id]} x ${quoted(id)}`);
  }
  for (const pattern of plan.patterns) {
    const sheet = pattern.first_cut !== "FIRST_CUT_UNSPECIFIED";
    const alongWidth = pattern.first_cut === "FIRST_CUT_WIDTH";
    let text = `${pattern.count} x ${quoted(plan.stocks[pattern.stock])}`;
    if (pattern.material) text += ` of ${quoted(pattern.material)}`;
    text += sheet ? ` along ${alongWidth ? "width" : "length"}\n` : "\n";
    for (const row of pattern.rows) {
      if (sheet) text += ` strip ${span(Math.round(row.offset * MICRO), row.size)}\n`;
      for (const [run, index] of row.items.entries()) {
        const item = order.items[index];
        const size = alongWidth === Boolean(row.rotated[run]) ? item.length : item.width;
        const id = quoted(item.id);
        for (let piece = 0; piece < row.repeats[run]; piece++) {
          text += `  ${span(row.offsets[run] + piece * row.pitches[run], size)} ${id}\n`;
        }
      }
    }
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }
  for (const { count, length, width, stock } of plan.totals?.offcuts ?? []) {
    console.error(`keep: ${count} x ${length}${width ? ` by ${width}` : ""} of ${quoted(stock)}`);
  }
}

/** `start` is in millionths, where sums are exact. */
function span(start: number, size: number): string {
  return `${start / MICRO} ${(start + Math.round(size * MICRO)) / MICRO}`;
}
