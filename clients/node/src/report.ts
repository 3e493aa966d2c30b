// Passes the saw's signals, one to a line on stdin, on to the server.

import { createInterface } from "node:readline";
import { status } from "@grpc/grpc-js";
import { remark } from "./print.js";
import type { Progress, ReportProgressRequest } from "./proto.js";
import type { Books } from "./running.js";
import type { Service } from "./service.js";

export async function reportSignals(service: Service, jobId: string, books: Books[]): Promise<void> {
  const before = await service.progress(jobId);
  before.cut.forEach((count, place) => count && remark(`already cut: ${count} of pattern ${place + 1}`));
  try {
    for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
      if (!line) continue;
      const reports = parseSignal(line, books);
      let progress = before;
      for (const report of reports) progress = await service.report({ ...report, job_id: jobId });
      remark(`stored ${reports[0].report_id}`);
      warn(progress, jobId);
    }
  } finally {
    process.stdin.destroy(); // or an open pipe would keep the program from ending after an error
  }
}

function parseSignal(line: string, books: Books[]): ReportProgressRequest[] {
  const cut = /^cut (\S+) (\d{1,9}) (-?\d{1,9})$/.exec(line);
  if (cut) return [{ report_id: cut[1], pattern: Number(cut[2]), count: Number(cut[3]) }];
  const book = /^book (\S+) (-?\d{1,15})$/.exec(line);
  if (book) return bookReports(book[1], Number(book[2]), books);
  const spoilt = /^spoilt (\S+) (-?\d{1,9}) (.+)$/s.exec(line);
  if (spoilt) return [{ report_id: spoilt[1], spoilt: { [spoilt[3]]: Number(spoilt[2]) } }];
  throw badSignal(`a signal is "cut ID PATTERN COUNT", "book ID NUMBER" or "spoilt ID COUNT ITEM", not: ${line}`);
}

/** One for each pattern in the book. Their ids follow from the signal's, so sending it again completes it. */
function bookReports(id: string, signed: number, books: Books[]): ReportProgressRequest[] {
  const wanted = Math.abs(signed);
  const found = books.find(({ number, repeat }) => number <= wanted && wanted < number + repeat);
  if (!found) throw badSignal(`the plan has no book ${wanted}`);
  return found.shares.map(({ pattern, count }, place) => ({
    report_id: place ? `${id} pattern ${pattern}` : id,
    pattern,
    count: Math.sign(signed) * count,
  }));
}

function badSignal(message: string): Error {
  return Object.assign(new Error(message), { code: status.INVALID_ARGUMENT });
}

/** Further signals still go to this job: they are of stock that was cut to its patterns. */
function warn(progress: Progress, jobId: string): void {
  if (progress.newest_job_id !== jobId) remark(`superseded by job ${progress.newest_job_id}: stop cutting`);
  else if (progress.out_of_date) remark("out of date: the job calls for a replan");
}
