// How the chosen file is read, and why it is refused. This takes the place of the open job, so that no refusal
// stands beside another order's plan.

const MEANINGS = { id: "label", rotate: "may be turned", enabled: "to be cut", tag: "a tag" };
const meaningInWords = (name) => MEANINGS[name] ?? name.replaceAll("_", " ");

const reading = {
  /** The server's account of the chosen file, and the job that was made of it. */
  account: null,
  job: "",
  /** Counts the requests, so that a late answer to an earlier one is passed over. */
  turn: 0,

  open(problem = "") {
    $("reading-name").textContent = order.file?.name ?? "New order";
    say("problem", problem);
    $("reading").hidden = false;
    $("reading").scrollIntoView();
  },

  close() {
    $("reading").hidden = true;
    say("problem", "");
  },

  forget() {
    Object.assign(this, { account: null, job: "", turn: this.turn + 1 });
    $("read-tables").replaceChildren();
    this.summarise();
  },

  /** Ask how the file is read under the form's settings. Returns the refusal, if there is one. */
  async refresh() {
    const turn = ++this.turn;
    const account = await order.send("page/preview").catch((error) => error);
    if (turn !== this.turn) return null;
    if (account instanceof Error) return account.message;
    this.account = account;
    const tables = account.tables.map((one) => this.table(one));
    const rows = account.rows.map(({ number, text, fate }) => [`${number}`, text, inOwnWords(fate)]);
    if (rows.length) tables.push(this.card("Rows that were set apart", table(["Row", "Text", "What became of it"], rows)));
    const notes = account.notes.map((note) => element("li", {}, inOwnWords(note)));
    if (notes.length) tables.push(this.card("Notes", element("ul", {}, ...notes)));
    $("read-tables").replaceChildren(...tables);
    this.summarise();
    const { field, reason } = account.error ?? {};
    return reason ? inOwnWords(field ? `${field}: ${reason}` : reason) : "";
  },

  card: (heading, content) => element("section", { className: "card listing" }, element("h2", {}, heading), content),

  table({ name, of_stock: ofStock, entries, columns }) {
    const row = (column) => {
      const meaning = column.meanings.map(meaningInWords).join(" and ") || "not used";
      const title = column.title || `Column ${column.number}`;
      return [title, ofStock ? meaning : this.chooser(column, title, meaning, columns), column.samples.join(" · ")];
    };
    const heading = `${ofStock ? "Stock" : "Pieces"} in ${name}: ${figure(entries)} ${entries === 1 ? "row" : "rows"}`;
    return this.card(heading, table(["Column", "Read as", "First values"], columns.map(row)));
  },

  chooser(column, title, meaning, columns) {
    const others = this.account.fields.filter((field) => !column.meanings.includes(field));
    const options = others.map((field) => element("option", { value: field }, meaningInWords(field)));
    if (others.length < this.account.fields.length) options.push(element("option", { value: "" }, "not used"));
    const onchange = ({ target }) => this.choose(column, target.value, columns);
    const current = element("option", { selected: true, disabled: true }, meaning);
    return element("select", { ariaLabel: `Read ${title} as`, onchange }, current, ...options);
  },

  /** Write the choice of a `field` for a column under Columns, where it can be seen and changed. */
  async choose(column, field, columns) {
    const nameOf = (one) => `${one.number ?? one.title}`;
    const given = $("submit").elements.column;
    const pairs = given.value.split(";").map((pair) => pair.split(/=(.*)/s, 2).map((part) => part.trim()));
    const ofThis = ([, title]) => [nameOf(column), column.title].includes(title);
    const freed = column.meanings.filter((name) => this.account.fields.includes(name) && (!field || name === "material"));
    const kept = pairs.filter((pair) => pair[0] && !ofThis(pair) && ![field, ...freed].includes(pair[0]));
    if ([field, ...freed].includes("material")) {
      // Several columns may make up the material, and each must be named once any is.
      const others = columns.filter((one) => one !== column && one.meanings.includes("material"));
      kept.push(...others.map((one) => ["material", nameOf(one)]));
    }
    kept.push(...freed.map((name) => [name, ""]), ...(field ? [[field, nameOf(column)]] : []));
    given.value = kept.map((pair) => pair.join("=")).join("; ");
    settings.keep();
    const problem = await this.refresh();
    if (problem !== null) say("problem", problem);
  },

  /** A line above the job that was made of the chosen file. */
  summarise() {
    const pieces = this.account?.tables.find((one) => !one.of_stock);
    $("read-as").hidden = !pieces || this.job !== shown?.id;
    const used = pieces?.columns.filter(({ meanings }) => meanings.length) ?? [];
    const words = used.map(({ title, number, meanings }) => `${title || number} as ${meanings.map(meaningInWords).join(" and ")}`);
    $("read-columns").textContent = `Read from ${figure(pieces?.entries)} rows: ${words.join(", ")}.`;
  },
};

$("choose-columns").onclick = () => reading.open();
$("close-reading").onclick = $("jobs").onclick = () => reading.close();
