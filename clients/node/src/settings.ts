// The command line and the environment.

import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { credentials } from "@grpc/grpc-js";
import type { Connection } from "./service.js";

export const USAGE = `usage: line-controller ORDER.json REQUEST_ID [--server HOST:PORT] [--time-limit SECONDS]
         [--report] [--patience SECONDS] [--tls] [--tls-ca FILE] [--tls-cert FILE --tls-key FILE]
With --report, lines on stdin say what is cut: "cut ID PATTERN COUNT", "book ID NUMBER" or "spoilt ID COUNT ITEM".
The bearer token, if any, is in CUTCORE_TOKEN.`;

export interface Settings {
  orderPath: string;
  requestId: string;
  timeLimit?: number;
  reports: boolean;
  connection: Connection;
}

export function readSettings(): Settings {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      server: { type: "string", default: process.env.CUTCORE_SERVER || "127.0.0.1:50051" },
      "time-limit": { type: "string" },
      report: { type: "boolean", default: false },
      patience: { type: "string" },
      tls: { type: "boolean" },
      "tls-ca": { type: "string" },
      "tls-cert": { type: "string" },
      "tls-key": { type: "string" },
    },
  });
  const [orderPath, requestId] = positionals;
  if (positionals.length !== 2 || !requestId) throw new Error("give an order and a request id; see --help");

  const seconds = (flag: "time-limit" | "patience") => {
    const text = values[flag];
    if (text === undefined) return undefined;
    if (!/^\d+(\.\d+)?$/.test(text)) throw new Error(`--${flag} must be a number of seconds`);
    return Number(text);
  };
  const [ca, key, cert] = [values["tls-ca"], values["tls-key"], values["tls-cert"]].map((path) =>
    path === undefined ? undefined : readFileSync(path),
  );
  if (!key !== !cert) throw new Error("--tls-cert and --tls-key go together");
  const token = process.env.CUTCORE_TOKEN ?? "";
  if (/[^!-~]/.test(token)) throw new Error("CUTCORE_TOKEN must be printable ASCII without spaces");

  return {
    orderPath,
    requestId,
    timeLimit: seconds("time-limit"),
    reports: values.report,
    connection: {
      address: values.server,
      credentials:
        values.tls || ca || cert ? credentials.createSsl(ca, key, cert) : credentials.createInsecure(),
      token,
      patience: seconds("patience") ?? 300,
    },
  };
}
