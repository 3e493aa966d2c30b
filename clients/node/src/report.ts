// Passes the saw's signals, one to a line on stdin, on to the server.

import { createInterface } from "node:readline";
import { status } from "@grpc/grpc-js";
import { remark } from "./print.js";
import type { Progress, ReportProgressRequest } from "./proto.js";
import type { Service } from "./service.js";

export async function reportSignals(service: Service, jobId: string): Promise<void> {
  const before = await service.progress(jobId);
  before.cut.forEach((count, place) => count && remark(`already cut: ${count} of pattern ${place + 1}`));
  try {
    for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
      if (!line) continue;
      const report = parseSignal(line);
      const progress = await service.report({ ...report, job_id: jobId });
      remark(`stored ${report.report_id}`);
      warn(progress, jobId);
    }
  } finally {
    process.stdin.destroy(); // or an open pipe would keep the program from ending after an error
  }
}

function parseSignal(line: string): ReportProgressRequest {
  const cut = /^cut (\S+) (\d{1,9}) (-?\d{1,9})$/.exec(line);
  if (cut) return { report_id: cut[1], pattern: Number(cut[2]), count: Number(cut[3]) };
  const spoilt = /^spoilt (\S+) (-?\d{1,9}) (.+)$/s.exec(line);
  if (spoilt) return { report_id: spoilt[1], spoilt: { [spoilt[3]]: Number(spoilt[2]) } };
  const error = new Error(`a signal is "cut ID PATTERN COUNT" or "spoilt ID COUNT ITEM", not: ${line}`);
  throw Object.assign(error, { code: status.INVALID_ARGUMENT });
}

/** Further signals still go to this job: they are of stock that was cut to its patterns. */
function warn(progress: Progress, jobId: string): void {
  if (progress.newest_job_id !== jobId) remark(`superseded by job ${progress.newest_job_id}: stop cutting`);
  else if (progress.out_of_date) remark("out of date: the job calls for a replan");
}
