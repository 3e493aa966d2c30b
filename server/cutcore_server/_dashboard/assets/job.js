// The open job: its figures, chart and plan.

let shown = null;

class JobView {
  points = [];
  view = null;
  /** The machine of each pattern that is drawn. */
  machines = [];
  stale = false;
  loading = false;
  closing = new AbortController();

  constructor(id) {
    this.id = id;
    this.path = `api/v1/jobs/${id}`;
    this.ticks = new Ticks(id, this.closing.signal);
  }

  /** `patience` is in milliseconds. Without it, a request may take as long as the job is open. */
  get(path, patience) {
    const signals = [this.closing.signal, ...(patience ? [AbortSignal.timeout(patience)] : [])];
    return requestJson(path, { signal: AbortSignal.any(signals) });
  }

  async follow() {
    const [job, history] = await Promise.all([this.get(this.path), this.get(`page/jobs/${this.id}/history`)]);
    this.job = job;
    this.points = history.map(([seconds, objective, value, bound]) => ({ seconds, objective, value, bound }));
    $("empty").hidden = $("plan").hidden = $("downloads").hidden = $("progress").hidden = true;
    $("job").hidden = false;
    $("more").hidden = $("stacks").hidden = $("listings").hidden = $("machine-choice").hidden = true;
    reading.summarise();
    say("trouble", "");
    $("name").textContent = document.title = job.name || `Job ${job.id.slice(0, 8)}`;
    $("notes").hidden = true;
    const parts = [`Job ${job.id.slice(0, 8)}`, job.request_id, new Date(job.created).toLocaleString()];
    $("identity").textContent = parts.filter(Boolean).join(" · ");
    this.draw();
    for await (const event of events(this.id, this.closing.signal)) {
      const { seconds, objective, value, bound, gap, phase } = event;
      const state = phase === "queued" ? "queued" : "running";
      if (event.kind === "done") this.job = await this.get(this.path).catch(() => this.ended(event));
      else if (!this.job.ended) Object.assign(this.job, { seconds, objective, value, bound, gap, phase, state });
      const last = this.points.at(-1);
      const isNew = !last || last.objective !== objective || last.value !== value || last.bound !== bound;
      if (isNew && seconds >= (last?.seconds ?? 0)) this.points.push({ seconds, objective, value, bound });
      if (this.points.length > 2000) this.points = this.points.filter((_, k) => k % 2 === 0);
      if (event.kind === "plan" || event.kind === "done") this.loadPlan();
      this.draw();
    }
    await this.linger();
  }

  /** While its plan is being cut, a job may be ticked off elsewhere, or replanned. */
  async linger() {
    while (!this.closing.signal.aborted) {
      await whenVisible();
      try {
        await this.ticks.refresh();
        this.job = await this.get(this.path, PATIENCE_MS);
      } catch (error) {
        if (error.status === 404) return say("trouble", "This job has been deleted.");
      }
      this.draw();
      await pause(1000);
    }
  }

  /** The job as its last event tells it, for one that has just been deleted. */
  ended({ result, successor_id: successor }) {
    return { ...this.job, ...result, successor, state: "done", ended: true };
  }

  /** One request at a time, however fast plans come; a large plan is fetched less often. */
  async loadPlan() {
    this.stale = true;
    if (this.loading) return;
    this.loading = true;
    while (this.stale && !this.closing.signal.aborted) {
      const [began, final] = [performance.now(), Boolean(this.job.ended)];
      this.stale = false;
      try {
        const view = await this.get(`page/jobs/${this.id}/view`);
        if (view.plan !== this.view?.plan) $("plan").innerHTML = view.plan; // the server escapes labels
        if (view.stacks !== this.view?.stacks) $("stacks").innerHTML = view.stacks;
        $(view.stacks_first ? "plan" : "listings").before($("stacks"));
        if (final) this.ticks.attach(view);
        $("foot").textContent = view.foot;
        $("plan").hidden = $("downloads").hidden = !view.plan;
        $("notes").replaceChildren(...view.notes.map((note) => element("li", {}, inOwnWords(note))));
        $("notes").hidden = !view.notes.length;
        $("listings").replaceChildren(...view.listings.map(listing));
        $("listings").hidden = !view.listings.length;
        if (JSON.stringify(view.all_machines) !== JSON.stringify(this.view?.all_machines)) machines.offer(view.all_machines);
        [this.view, this.machines] = [{ ...view, final }, view.machines];
        this.draw();
        attempt(this.showMachine());
      } catch (error) {
        this.stale = error.status !== 404;
      }
      if (this.view?.final) break; // it will not change again, and may have ticks and further patterns by now
      await pause(Math.min(3000, 300 + 2 * (performance.now() - began)));
    }
    this.loading = false;
  }

  /** Draw the next patterns of a final plan that has more than one request brings. */
  async loadMore() {
    $("more").disabled = true;
    try {
      const view = await this.get(`page/jobs/${this.id}/view?skip=${this.ticks.patterns.length}`);
      $("plan").insertAdjacentHTML("beforeend", view.plan); // the server escapes labels
      this.ticks.attach(view);
      this.machines.push(...view.machines);
      machines.filter(this.machines);
    } finally {
      $("more").disabled = false;
      this.draw();
    }
  }

  /** The chosen machine's patterns may come after those that have been drawn so far. */
  async showMachine() {
    while (!machines.filter(this.machines) && this.view.final && !$("more").disabled) await this.loadMore();
  }

  /** The value and the bound, with their meaning. Where they hold shortage costs, the stock's own cost stands first. */
  drawFigures() {
    const { job, view } = this;
    const [measure, unit] = [view?.measures[job.objective], view?.units[job.objective]];
    for (const name of ["value", "bound"]) {
      $(name).replaceChildren(figure(job[name]), element("small", {}, unit && job[name] != null ? ` ${unit}` : ""));
    }
    $("measure").textContent = measure && measure !== unit ? `, ${measure}` : "";
    $("bound-name").textContent = "Proven bound";
    if (view?.prices_shortages && view.outcome) {
      $("measure").textContent = "";
      $("value").textContent = view.outcome;
      if (view.uncut) [$("bound-name").textContent, $("bound").textContent] = ["Uncut", view.uncut.replace(/ stays? uncut/, "")];
    }
    $("chart").style.visibility = !view || view.uncut ? "hidden" : ""; // its scale would be that of the shortage costs
  }

  draw() {
    const { job, view } = this;
    if (!job || this.closing.signal.aborted) return;
    $("state").textContent = verdict(job, view?.final && view.tone);
    $("state").className = `badge ${$("state").textContent}`;
    const outcome = view?.final && !job.successor ? inOwnWords(`${view.headline}. ${view.proof}`) : "";
    $("phase").textContent = job.ended ? outcome : `${job.phase}. Patterns can be ticked off once the search has ended.`;
    this.drawFigures();
    $("gap").textContent = percent(job.gap);
    $("time").replaceChildren(
      `${job.seconds.toFixed(job.seconds < 1 ? 3 : 1)} s`,
      element("small", {}, job.ended ? "" : ` of ${figure(job.time_limit)} s`),
    );
    $("stop").hidden = Boolean(job.ended);
    $("replan").hidden = !job.ended || Boolean(job.successor);
    $("final-downloads").hidden = !(view?.final && view.plan) || Boolean(job.successor);
    $("ptx").hidden = view?.kind !== "sheets";
    $("superseded").hidden = !job.successor;
    $("successor").href = `#${[this.ticks.state?.newest, job.successor].find((id) => id && id !== this.id)}`;
    this.ticks.superseded = Boolean(job.successor);
    this.ticks.draw();
    const drawn = this.ticks.patterns.length || view?.counts.length;
    const next = view?.final ? "Show the next ones" : "The others follow once the search has ended";
    say("more", drawn < view?.patterns ? `These are ${figure(drawn)} of ${figure(view.patterns)} patterns. ${next}` : "");
    drawChart(this.points.filter((point) => point.objective === job.objective), job.seconds);
  }
}

/** The stock to fetch or the offcuts to keep, as on the cut sheet. */
const listing = ({ title, head, rows }) => element("div", { className: "listing" }, element("h2", {}, title), table(head, rows));

/** Show the job that the address names. */
async function openJob() {
  shown?.closing.abort();
  const id = location.hash.slice(1);
  $("spoiling").close();
  const view = (shown = /^\w+$/.test(id) ? new JobView(id) : null);
  markOpenJob();
  $("menu").ariaExpanded = "false";
  try {
    if (!view) throw new Refusal(404, "");
    await view.follow();
  } catch (error) {
    if (view?.closing.signal.aborted) return;
    if (error.status === 404) {
      [$("job").hidden, $("empty").hidden] = [true, false];
    } else {
      await pause(1000);
      if (view === shown) openJob();
    }
  }
}

const attempt = (action) => action.catch((error) => say("trouble", error.message));
$("stop").onclick = () => attempt(request(`${shown.path}/stop`, { method: "POST" }));
$("more").onclick = () => shown.view.final && attempt(shown.loadMore());
$("trouble").onclick = () => say("trouble", "");
