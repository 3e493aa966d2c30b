// Reads an order from its JSON form.

import { readFileSync } from "node:fs";
import { type Order, v1 } from "./proto.js";

// Only the enums differ from the message: "linear" is ORDER_KIND_LINEAR.
const PREFIXES = { kind: "ORDER_KIND_", objective: "OBJECTIVE_", first_cut: "FIRST_CUT_", running_order: "RUNNING_ORDER_" };

export function readOrder(path: string): Order {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(readFileSync(path));
    const { $schema, ...given } = JSON.parse(text);
    for (const [field, prefix] of Object.entries(PREFIXES)) {
      if (typeof given[field] === "string") given[field] = prefix + given[field].toUpperCase();
    }
    const order = v1.Order.deserialize(v1.Order.serialize(given));
    checkKept(given, order, "order");
    return order;
  } catch (error) {
    throw new Error(`${path}: ${(error as Error).message}`);
  }
}

/** protobuf.js silently drops a misspelt field and truncates a quantity, which would cut the wrong order. */
function checkKept(given: unknown, kept: unknown, path: string): void {
  if (given === null || given === kept) return;
  if (typeof given !== "object" || typeof kept !== "object") {
    throw new Error(`${path} ${kept === undefined ? "is unknown" : `cannot be ${JSON.stringify(given)}`}`);
  }
  for (const [key, value] of Object.entries(given)) {
    checkKept(value, (kept as Record<string, unknown>)[key], `${path}.${key}`);
  }
}
