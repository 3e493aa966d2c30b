// The Replan dialog. It has fields of its own, which begin as the job's, and it shows what will change before it acts.

const CHANGE_HEADINGS = {
  cancelled: "Cancelled",
  resized: "Resized",
  added: "Added",
  changed: "Changed",
  stocks: "Stock",
  settings: "Settings",
};
/** The lines under one heading that are shown. The rest are counted. */
const MOST_CHANGES = 100;

const replanning = {
  job: null,
  /** The changed list, read once, so that what is planned is what was shown. */
  list: null,
  /** What the fields held when the dialog opened. Only a field that differs from that is sent. */
  own: {},
  /** By `same_items` and `same_stocks`: the new id, or "", for each old id that was asked about. */
  answers: {},
  /** Counts the previews, so that a late answer to an earlier one is passed over. */
  turn: 0,
  typing: 0,

  async open(job) {
    Object.assign(this, { job, list: null, own: {}, answers: {} });
    $("replan-fields").replaceChildren($("fresh-replan-fields").content.cloneNode(true));
    $("changes").replaceChildren();
    $("list-name").textContent = "";
    this.wait();
    $("replan-fields").disabled = true;
    $("replanning").showModal();
    try {
      const own = await requestJson(`page/jobs/${job}/settings`, { signal: AbortSignal.timeout(PATIENCE_MS) });
      for (const [name, value] of Object.entries(own)) {
        $("replan-form").elements[name].value = this.own[name] = `${value ?? ""}`;
      }
    } catch {
      // The fields stay empty, which keeps the job's own settings too.
    }
    $("replan-fields").disabled = false;
    if ($("replanning").open) this.preview();
  },

  choose(file) {
    this.wait();
    this.answers = {};
    this.list = file && { name: file.name, content: file.arrayBuffer() };
    $("list-name").textContent = file?.name ?? "";
    this.preview();
  },

  /** Nothing can be planned until what is shown is current again. */
  wait() {
    clearTimeout(this.typing);
    $("plan-rest").disabled = true;
    $("changes").ariaBusy = "true";
    say("replan-problem", "");
    say("replan-summary", "");
    return ++this.turn;
  },

  async send(more) {
    if (outbox.waiting().length) await this.sendTicksFirst();
    const fields = [...new FormData($("replan-form"))].filter(([name, text]) => text !== this.own[name]);
    const query = queryOf(fields.filter(([name]) => !name.startsWith("answer ")));
    if (this.list) query.set("file", this.list.name);
    for (const [name, value] of Object.entries({ answers: JSON.stringify(this.answers), ...more })) query.set(name, value);
    const options = { method: "POST", body: await this.list?.content, form: $("replan-form") };
    return requestJson(`page/jobs/${this.job}/replan?${query}`, options);
  },

  async sendTicksFirst() {
    say("replan-problem", "Waiting until the ticks on this device have reached the server.");
    while (outbox.waiting().length && $("replanning").open) await pause(100);
    say("replan-problem", "");
    if (!$("replanning").open) throw new Refusal(0, "");
  },

  async preview() {
    const turn = this.wait();
    const outcome = await this.send({ validate_only: true }).catch((error) => error);
    if (turn !== this.turn) return;
    $("changes").ariaBusy = "false";
    if (outcome instanceof Error) {
      $("changes").replaceChildren();
      return this.complain(outcome);
    }
    const questions = outcome.questions.map((question) => this.question(question));
    $("changes").replaceChildren(...questions, ...describeChanges(outcome));
    const unanswered = outcome.questions.some(({ answer }) => answer === null);
    // On a small screen the sections lie below the fold, so their headings stand beside the button too.
    const headings = [...$("changes").querySelectorAll("section:not(.read) h2")].map((heading) => heading.textContent);
    say("replan-summary", unanswered ? "Answer the questions above first." : headings.join(" · "));
    $("plan-rest").disabled = unanswered;
  },

  question({ about, id, candidates, text, answer }) {
    const choice = (value, words) => {
      const onchange = () => {
        this.answers[`same_${about}s`] = { ...this.answers[`same_${about}s`], [id]: value };
        this.preview();
      };
      const radio = element("input", { type: "radio", name: `answer ${about} ${id}`, checked: value === answer, onchange });
      return element("label", { className: "check" }, radio, words);
    };
    const no = about === "item" ? "No: what was made of it does not count" : "No: it is another stock";
    const choices = candidates.map((name) => choice(name, `Yes, it is now “${name}”`));
    return element("fieldset", { className: "question" }, element("legend", {}, text), ...choices, choice("", no));
  },

  async act() {
    const turn = this.wait();
    try {
      location.hash = (await this.send({})).id;
      $("replanning").close();
    } catch (error) {
      if (error.reason === "UNCERTAIN_MATCH") return this.preview(); // a tick has come that raises a question
      this.complain(error);
      $("changes").ariaBusy = "false";
      $("plan-rest").disabled = turn !== this.turn;
    }
  },

  complain(error) {
    const unsent = "The server could not be reached, or the file could not be read.";
    say("replan-problem", error instanceof Refusal ? error.message : unsent);
    $("replan-problem").append(" ", element("button", { type: "button", onclick: () => this.preview() }, "Try again"));
  },
};

/** The sections that say what a replan will change. */
function describeChanges(changes) {
  const section = (kind, heading, lines) => {
    const shownLines = lines.slice(0, MOST_CHANGES).map((line) => element("li", {}, ...line));
    if (lines.length > MOST_CHANGES) shownLines.push(element("li", {}, `and ${figure(lines.length - MOST_CHANGES)} more`));
    return element("section", { className: kind }, element("h2", {}, heading), element("ul", {}, ...shownLines));
  };
  const line = (kind, { id, before, after, count }) => {
    const alone = kind === "stocks" ? (before ? `${before}, removed` : `${after}, new`) : before || after;
    const done = count ? ` (${figure(count)} ${kind === "stocks" ? "used" : "made"} so far)` : "";
    return [element("bdi", {}, id), `: ${before && after ? `${before} → ${after}` : alone}${done}`];
  };
  const sections = Object.entries(CHANGE_HEADINGS)
    .filter(([kind]) => changes[kind].length)
    .map(([kind, heading]) => {
      const lines = changes[kind].map((difference) => line(kind, difference));
      return section(kind, `${heading}: ${figure(lines.length)}`, lines);
    });
  if (!sections.length) sections.push(element("p", {}, "The order, the stock and the settings stay as they are."));
  const left = Object.entries(changes.left);
  const pieces = left.reduce((sum, [, count]) => sum + count, 0);
  const lines = left.map(([id, count]) => [`${figure(count)} × `, element("bdi", {}, id)]);
  const notes = changes.notes.map((note) => [inOwnWords(note, $("replan-form"))]);
  return [
    ...sections,
    section("left", `Left to cut: ${figure(pieces)} ${pieces === 1 ? "piece" : "pieces"}`, lines),
    ...(notes.length ? [section("read", "How the list was read", notes)] : []),
  ];
}

$("replan").onclick = $("replan-now").onclick = () => replanning.open(shown.id);
$("keep").onclick = () => $("replanning").close();
$("replanning").onclose = () => $("replanning").open || $("replan-fields").replaceChildren();
$("changed").onchange = () => {
  if ($("changed").files.length) replanning.choose($("changed").files[0]);
  $("changed").value = ""; // so that the same file can be chosen again once it has been corrected
};
$("replan-fields").oninput = () => {
  replanning.wait();
  replanning.answers = {};
  replanning.typing = setTimeout(() => replanning.preview(), 400);
};
$("replan-form").onsubmit = (event) => {
  event.preventDefault();
  if (!$("plan-rest").disabled) replanning.act();
};
