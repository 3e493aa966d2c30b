// Reports wait on the device until the server has stored them, so they outlast a bad link, a reload and a closed tab.
// Each has an entry of its own in the browser's storage and an id, so any tab may send any of them, any number of times.

const WAITING = "cutcore report ";
const REFUSED = "cutcore refused ";
/** A request that takes longer is taken to hang, and is sent again. */
const PATIENCE_MS = 5000;
/** A report that has waited this long is announced at the foot of the screen. On a good link none does. */
const OVERDUE_MS = 1500;

const shelfKeys = (prefix) => Object.keys(shelf).filter((key) => key.startsWith(prefix)).sort();

const outbox = {
  sending: false,

  /** The reports that wait, oldest first, each as {key, job, time, words, report}. */
  waiting: () => shelfKeys(WAITING).map((key) => ({ key, ...JSON.parse(shelf[key]) })),

  /** Keep a report, and send it. `words` name it to the operator if it is refused. Returns its id. */
  add(job, report, words) {
    const random = crypto.getRandomValues(new Uint32Array(3)).join("-");
    const time = Math.max(Date.now(), (this.waiting().at(-1)?.time ?? 0) + 1);
    const entry = { job, time, words, report: { ...report, report_id: `page/${time}/${random}` } };
    try {
      shelf[WAITING + entry.report.report_id] = JSON.stringify(entry);
    } catch {
      say("trouble", `${words} is not recorded: this browser's storage is full.`);
    }
    this.send();
    setTimeout(() => this.draw(), OVERDUE_MS + 50);
    return entry.report.report_id;
  },

  remove(entry) {
    delete shelf[entry.key];
  },

  /** One at a time and in order, since taking a tick back must follow the tick. */
  async send() {
    if (this.sending) return;
    this.sending = true;
    for (let entry; (entry = this.waiting()[0]); ) {
      try {
        const options = { method: "POST", body: JSON.stringify(entry.report), signal: AbortSignal.timeout(PATIENCE_MS) };
        const state = await requestJson(`page/jobs/${entry.job}/reports`, options);
        this.remove(entry);
        if (shown?.id === entry.job) shown.ticks.take(state);
      } catch (error) {
        if (error.reason && [400, 404, 409].includes(error.status)) {
          this.remove(entry);
          shelf[REFUSED + entry.time] = `${entry.words} of job ${entry.job.slice(0, 8)} is not recorded: ${error.message}`;
        } else {
          await pause(1000);
        }
      }
      shown?.ticks.draw();
      this.draw();
    }
    this.sending = false;
  },

  /** What is overdue or was refused stays at the foot of the screen, whichever job is open. */
  draw() {
    const waiting = this.waiting();
    const overdue = waiting.length && Math.abs(Date.now() - waiting[0].time) > OVERDUE_MS;
    const ticks = waiting.length === 1 ? "1 tick is" : `${waiting.length} ticks are`;
    say("unsent", overdue ? `${ticks} unsent, and kept on this device until the server answers.` : "");
    const refusals = shelfKeys(REFUSED).map((key) => element("li", {}, shelf[key]));
    $("refusals").replaceChildren(...refusals);
    $("refused-ticks").hidden = !refusals.length;
  },
};

$("dismiss").onclick = () => {
  for (const key of shelfKeys(REFUSED)) delete shelf[key];
  outbox.draw();
};
