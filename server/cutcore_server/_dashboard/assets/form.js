// The settings under Stock and options, and the rack. Settings outlast a reload, except those that belong to one file.

const SETTINGS = "cutcore settings";
const REPEATED = ["stock", "skip_row", "column", "priority", "started"];
/** These say how to read one file. For the next they would drop or misread its pieces. */
const OF_ONE_FILE = ["skip_row", "column", "worksheet", "decimal", "encoding", "priority", "started", "stack", "name", "request_id"];

/** More options are written as `name=value; …`, or as the command's flags. Returns each as [name, value, its text]. */
function moreOptions(text) {
  const options = text.split(/(?:^|\s)--|;/).map((option) => option.trim()).filter(Boolean);
  return options.map((option) => {
    const [, no, name, value] = option.match(/^(no-)?([^\s=]*)[\s=]*(.*)$/);
    return [name.replaceAll("-", "_"), value.replace(/["'](.*)["']$/, "$1") || String(!no), option];
  });
}

/** A form's fields, as [name, text] pairs, in a query. */
function queryOf(fields) {
  const query = new URLSearchParams();
  for (const [name, text] of fields.filter(([name]) => name !== "flags")) {
    for (const value of REPEATED.includes(name) ? text.split(";") : [text]) {
      if (value.trim()) query.append(name, value.trim());
    }
  }
  for (const [name, value] of moreOptions(new Map(fields).get("flags") ?? "")) query.append(name, value);
  return query;
}

const settings = {
  /** What the fields held when the last file was sent. */
  sent: new Map(),

  /** The fields that are set, as [name, text] pairs. */
  filled: () => [...new FormData($("submit"))].filter(([, text]) => text.trim()),

  /** Of the text under More options, what holds for any file. */
  lastingOptions: (text) =>
    moreOptions(text).filter(([name]) => !OF_ONE_FILE.includes(name)).map(([, , option]) => option).join("; "),

  /** Empty what was set for the last file. What has been typed since is meant for the next. */
  forgetLastFile() {
    for (const [name, text] of this.filled().filter(([name, text]) => this.sent.get(name) === text)) {
      if (OF_ONE_FILE.includes(name)) $("submit").elements[name].value = "";
      if (name === "flags") $("submit").elements.flags.value = this.lastingOptions(text);
    }
    this.keep();
  },

  keep() {
    const lasting = this.filled().filter(([name]) => !OF_ONE_FILE.includes(name));
    shelf[SETTINGS] = JSON.stringify(lasting.map(([name, text]) => [name, name === "flags" ? this.lastingOptions(text) : text]));
    const inWords = ([name, text]) =>
      labelOf($("submit"), name) + ($("submit").elements[name].type === "checkbox" ? "" : ` ${text}`);
    say("settings-in-use", this.filled().map(inWords).join(" · "));
  },

  restore() {
    for (const [name, text] of JSON.parse(shelf[SETTINGS] ?? "[]")) {
      const field = $("submit").elements.namedItem(name);
      if (field?.type === "checkbox") field.checked = true;
      else if (field) field.value = text;
    }
    this.keep();
  },
};

/** A table of stock beside the typed stock: a `file`, or the rack that a `job` leaves. */
const rack = {
  file: null,
  job: "",
  /** The job that was last planned on it. Its remnants cannot serve another order too. */
  plannedInto: "",

  set(choice) {
    Object.assign(this, { file: null, job: "", plannedInto: "" }, choice);
    this.draw();
  },

  /** What a job leaves is all of its stock, so the typed stock would be there twice. */
  takeOver(job) {
    this.set({ job });
    $("submit").elements.stock.value = "";
    settings.keep();
  },

  draw() {
    const name = this.file?.name ?? `what job ${this.job.slice(0, 8)} leaves`;
    $("rack-name").textContent = `Rack: ${name}${this.plannedInto && `, planned into job ${this.plannedInto.slice(0, 8)}`}`;
    $("rack").hidden = !this.file && !this.job;
    $("rack-next").hidden = !this.plannedInto;
  },
};

/** A file's content as it is now. The browser refuses to read a file again once it has changed on disk. */
const snapshot = async (file) => new File([await file.arrayBuffer()], file.name);

$("submit").oninput = () => settings.keep();
$("rack-file").onchange = async () => {
  if ($("rack-file").files.length) rack.set({ file: await snapshot($("rack-file").files[0]) });
  $("rack-file").value = "";
};
$("rack-remove").onclick = () => rack.set({});
$("rack-next").onclick = () => rack.takeOver(rack.plannedInto);
$("take-rack").onclick = () => {
  rack.takeOver(shown.id);
  $("menu").ariaExpanded = "true";
  $("rack").scrollIntoView({ block: "nearest" });
};
