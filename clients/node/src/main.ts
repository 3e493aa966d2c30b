// A line controller: submits an order, follows its plans, and prints the knife positions of the last.
// With --report, it then tells the server what the saw cuts.

import { type ServiceError, status } from "@grpc/grpc-js";
import { readOrder } from "./order.js";
import { printKnives, remark, runningFigures, word } from "./print.js";
import { reportSignals } from "./report.js";
import { booksOf } from "./running.js";
import { Service, type Update } from "./service.js";
import { USAGE, readSettings } from "./settings.js";

const NO_PLAN = 1;
const BAD_INPUT = 2;
const REFUSALS = [status.INVALID_ARGUMENT, status.ALREADY_EXISTS, status.UNAUTHENTICATED];

function showPlan({ event, plan }: Update): void {
  if (event.kind !== "EVENT_KIND_PLAN" || !plan) return;
  const { sequence, objective, value, bound } = event;
  remark(`plan ${sequence}: ${word(objective)} ${value}, bound ${bound}, patterns ${plan.patterns.length}`);
}

async function follow(service: Service, jobId: string, reports: boolean): Promise<number> {
  remark(`job ${jobId}`);
  const { event, plan } = await service.watch(jobId, showPlan);
  // The plan of a job that was replanned must not be cut.
  if (event.successor_id) return follow(service, event.successor_id, reports);

  const result = event.result!;
  if (!plan) {
    remark(`${word(result.status)}: ${result.message || "no plan was found"}`);
    return NO_PLAN;
  }
  if (plan.totals?.cycles != null) remark(`totals: ${runningFigures(plan.totals)}`);
  remark(`${word(result.status)}: ${word(result.objective)} ${result.value}, bound ${result.bound}`);
  if (result.message) remark(result.message);
  const order = await service.order(jobId);
  await printKnives(order, plan);
  if (reports) await reportSignals(service, jobId, booksOf(order, plan));
  return 0;
}

async function main(): Promise<number> {
  if (process.argv.includes("--help")) {
    console.log(USAGE);
    return 0;
  }
  let service: Service | undefined;
  try {
    const { orderPath, requestId, timeLimit, reports, connection } = readSettings();
    const order = readOrder(orderPath);
    service = new Service(connection);
    return await follow(service, await service.submit(order, requestId, timeLimit), reports);
  } catch (caught) {
    const error = caught as ServiceError;
    remark(`error: ${error.details ?? error.message}`);
    return !service || REFUSALS.includes(error.code) ? BAD_INPUT : NO_PLAN;
  } finally {
    service?.close();
  }
}

process.exitCode = await main();
