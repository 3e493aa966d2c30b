// The pieces of a packed pattern, one by one.

import type { Order, PackedPlan } from "./proto.js";

export const MICRO = 1e6;

export type Pattern = PackedPlan["patterns"][number];
/** Offsets are in millionths. */
export type Piece = { id: string; offset: number; across: number; extent: number; depth: number };

/** The pieces of a row, with those that share an offset together. */
export function blocksOf(order: Order, pattern: Pattern, row: Pattern["rows"][number]): Piece[][] {
  const blocks: Piece[][] = [];
  const alongWidth = pattern.first_cut === "FIRST_CUT_WIDTH";
  for (const [run, index] of row.items.entries()) {
    const { id, length, width } = order.items[index];
    const [extent, depth] = alongWidth === Boolean(row.rotated[run]) ? [length, width] : [width, length];
    for (let piece = 0; piece < row.repeats[run]; piece++) {
      const offset = row.offsets[run] + piece * row.pitches[run];
      if (blocks.at(-1)?.[0].offset !== offset) blocks.push([]);
      blocks[blocks.length - 1].push({ id, offset, across: row.across[run] ?? 0, extent, depth });
    }
  }
  return blocks;
}
