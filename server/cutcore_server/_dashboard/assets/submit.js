// The drop zone: a file and the form's settings become a job.

/** A JSON order brings these itself, so the form's are not used for one. */
const LISTS_ONLY = /^(stock|kerf|trim.*|min_used|machine|book|min_run|run_multiple|rotate|stages|unit|decimal|skip_row|column|worksheet|encoding)$/;
/** These change the search, and not the order. */
const OF_THE_SEARCH = ["time_limit", "flags"];

const order = {
  /** The file that the drop zone names, and that Solve sends. */
  file: null,
  /** The file has turned out to be an order for sheets, while the form still asks for the fewest knife moves. */
  hasNoKnives: false,

  async choose(file) {
    settings.forgetLastFile();
    reading.forget();
    [this.file, this.hasNoKnives] = [file, false];
    $("file-name").textContent = file.name;
    if (!rack.plannedInto) return this.submit();
    const ways = "Press “Use what it leaves” first, or plan this list on the same rack if that job will not be cut.";
    reading.open(`The rack is already planned into job ${rack.plannedInto.slice(0, 8)}. ${ways}`);
  },

  /** The form as a query. For a JSON order, notes say which settings are passed over, and which change it. */
  async query() {
    const isJson = /^\s*\{/.test(await this.file.slice(0, 1000).text());
    const ofKnives = ([name, text]) => this.hasNoKnives && name === "running_order" && text === "knives";
    const fields = settings.filled().filter((one) => !ofKnives(one));
    const used = fields.filter(([name]) => !(isJson && LISTS_ONLY.test(name)));
    const query = queryOf(used);
    const note = (words, some) => {
      if (some.length) query.append("note", `${words}: ${some.map(([name]) => labelOf($("submit"), name)).join(", ")}`);
    };
    note("sheets have no knives to move, so this setting of the form was not used", settings.filled().filter(ofKnives));
    if (!isJson) return query;
    note("a JSON order brings its own settings, so these of the form were not used", fields.filter((one) => !used.includes(one)));
    note("these settings of the form were laid over the JSON order", used.filter(([name]) => !OF_THE_SEARCH.includes(name)));
    return query;
  },

  async send(path) {
    const [body, query] = [new FormData(), await this.query()];
    settings.sent = new Map(settings.filled());
    body.append("order", this.file);
    query.set("file", this.file.name);
    if (rack.file) body.append("stock", rack.file);
    if (rack.job) query.set("stock_from", rack.job);
    return requestJson(`${path}?${query}`, { method: "POST", body });
  },

  /** Only the server can tell a list's kind. The running order changes no pattern, so it need not stop the job. */
  async createJob() {
    try {
      return await this.send("api/v1/jobs");
    } catch (error) {
      if (error.field !== "running_order" || this.hasNoKnives) throw error;
      this.hasNoKnives = true;
      return this.createJob();
    }
  },

  async submit() {
    $("solve").disabled = $("plan-list").disabled = true;
    say("problem", "");
    this.hasNoKnives = false;
    try {
      location.hash = reading.job = (await this.createJob()).id;
      if (rack.file || rack.job) rack.plannedInto = reading.job;
      rack.draw();
      reading.close();
      pageTokens.length = 1;
      refreshQuietly();
    } catch (error) {
      const unsent = "The file could not be sent. If it has changed, drop it again.";
      $("options").open = true;
      reading.open(error instanceof Refusal ? error.message : unsent);
    }
    $("solve").disabled = $("plan-list").disabled = false;
    reading.refresh();
  },
};

$("file").onchange = () => {
  if ($("file").files.length) order.choose($("file").files[0]);
  $("file").value = "";
};
$("submit").onsubmit = $("plan-list").onclick = (event) => {
  event.preventDefault();
  if (order.file) order.submit();
  else $("file").click();
};
document.ondragover = (event) => {
  event.preventDefault();
  $("drop").classList.add("over");
};
document.ondragleave = () => $("drop").classList.remove("over");
document.ondrop = async (event) => {
  const [file, ...more] = event.dataTransfer.files;
  const tooMany = "Drop one file at a time. A table of stock goes onto “Stock file”, or can be a second table in the list.";
  event.preventDefault();
  $("drop").classList.remove("over");
  if (!file) return;
  if ($("replanning").open) more.length ? say("replan-problem", "Drop one file at a time.") : replanning.choose(file);
  else if (more.length) reading.open(tooMany);
  else if ($("rack-drop").contains(event.target)) rack.set({ file: await snapshot(file) });
  else order.choose(file);
};
