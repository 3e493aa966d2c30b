// The calls that a line needs, each of which outlasts a broken connection or a restart of the server.

import { setTimeout as sleep } from "node:timers/promises";
import {
  type ChannelCredentials,
  Metadata,
  type ServiceError,
  type requestCallback,
  status,
} from "@grpc/grpc-js";
import { remark } from "./print.js";
import type {
  CuttingServiceClient,
  Event,
  Order,
  PackedPlan,
  Progress,
  ReportProgressRequest,
  WatchJobResponse,
} from "./proto.js";
import { v1 } from "./proto.js";

const PAUSE_MS = 500;
const DEADLINE_MS = 120_000;
const CHANNEL = {
  "grpc.max_receive_message_length": -1, // for orders; plans come in parts
  "grpc.keepalive_time_ms": 10_000, // notices a server that vanished without closing the connection
  "grpc.keepalive_timeout_ms": 10_000,
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
};

export interface Connection {
  address: string;
  credentials: ChannelCredentials;
  /** Empty for none. */
  token: string;
  /** Seconds for which a failing call is repeated. */
  patience: number;
}

export interface Update {
  event: Event;
  /** On a plan event, and on the done event of a job that has a plan. */
  plan?: PackedPlan;
}

export class Service {
  readonly #client: CuttingServiceClient;
  readonly #metadata = new Metadata();
  readonly #patience: number;
  #brokenSince?: number;

  constructor({ address, credentials, token, patience }: Connection) {
    if (token) this.#metadata.set("authorization", `Bearer ${token}`);
    const loopback = /^(127\.|localhost:|\[::1\]:)/.test(address); // gRPC would send even these to `http_proxy`
    this.#client = new v1.CuttingService(address, credentials, { ...CHANNEL, "grpc.enable_http_proxy": +!loopback });
    this.#patience = patience;
  }

  /** Returns the job's id. The request id makes it safe to send the order again. */
  async submit(order: Order, requestId: string, timeLimit?: number): Promise<string> {
    const request = { order, request_id: requestId, options: { time_limit: timeLimit } };
    return (await this.#call(this.#client.submitJob, request)).job!.job_id;
  }

  /** A job's order with its ids filled in. After a replan, that is what remained to be cut. */
  async order(jobId: string): Promise<Order> {
    const request = { job_id: jobId, include_order: true, plan_format: "PLAN_FORMAT_NONE" } as const;
    return (await this.#call(this.#client.getJob, request)).order!;
  }

  /** What has been reported of a job so far. */
  async progress(jobId: string): Promise<Progress> {
    const request = { job_id: jobId, include_progress: true, plan_format: "PLAN_FORMAT_NONE" } as const;
    const { progress } = (await this.#call(this.#client.getJob, request)).job!;
    if (!progress) throw new Error("this server is too old to take reports");
    return progress;
  }

  /** Returns once the report is stored. Its id makes it safe to send again. */
  async report(request: ReportProgressRequest): Promise<Progress> {
    return (await this.#call(this.#client.reportProgress, request)).progress!;
  }

  /** Passes on each event, and returns the last. A broken watch resumes after the last whole event. */
  async watch(jobId: string, onUpdate: (update: Update) => void): Promise<Update> {
    let sequence = 0;
    for (;;) {
      const request = { job_id: jobId, after_sequence: sequence, plan_format: "PLAN_FORMAT_PACKED" } as const;
      const stream = this.#client.watchJob(request, this.#metadata);
      const parts: Buffer[] = [];
      try {
        for await (const { event, plan_part } of stream as AsyncIterable<WatchJobResponse>) {
          this.#brokenSince = undefined;
          if (plan_part) parts.push(plan_part.data);
          if (!event) continue;
          const plan = plan_part ? v1.PackedPlan.deserialize(Buffer.concat(parts.splice(0))) : undefined;
          sequence = event.sequence;
          onUpdate({ event, plan });
          if (event.kind === "EVENT_KIND_DONE") return { event, plan };
        }
        throw Object.assign(new Error("the stream ended early"), { code: status.UNAVAILABLE });
      } catch (error) {
        await this.#pauseOrThrow(error as ServiceError);
      } finally {
        stream.cancel();
      }
    }
  }

  close(): void {
    this.#client.close();
  }

  async #call<Request, Response>(
    method: (request: Request, callback: requestCallback<Response>) => unknown,
    request: NoInfer<Request>,
  ): Promise<Response> {
    for (;;) {
      try {
        const response = await new Promise<Response>((resolve, reject) => {
          const done: requestCallback<Response> = (error, value) => (error ? reject(error) : resolve(value!));
          const options = { deadline: Date.now() + DEADLINE_MS };
          Reflect.apply(method, this.#client, [request, this.#metadata, options, done]);
        });
        this.#brokenSince = undefined;
        return response;
      } catch (error) {
        await this.#pauseOrThrow(error as ServiceError);
      }
    }
  }

  async #pauseOrThrow(error: ServiceError): Promise<void> {
    if (!mayPass(error)) throw error;
    if (this.#brokenSince === undefined) {
      this.#brokenSince = performance.now();
      remark(`retrying for up to ${this.#patience} s: ${error.details ?? error.message}`);
    }
    if (performance.now() - this.#brokenSince >= this.#patience * 1000) throw error;
    await sleep(PAUSE_MS);
  }
}

function mayPass(error: ServiceError): boolean {
  switch (error.code) {
    case status.UNAVAILABLE:
    case status.CANCELLED:
    case status.DEADLINE_EXCEEDED:
      return true;
    case status.INTERNAL:
    case status.UNKNOWN: // how a reset by a proxy can arrive
      return /stream/i.test(error.details);
    case status.RESOURCE_EXHAUSTED: // with details: a busy server; without: an oversized order
      return error.metadata.get("grpc-status-details-bin").length > 0;
    default:
      return false;
  }
}
