// What the saw has cut of the open job: the server's ledger, with this device's unsent reports on top.

class Ticks {
  /** As the server last told it. */
  state = null;
  /** For each pattern that is drawn: {card, count, items, books, undo}. `undo` is the report that undoes "All". */
  patterns = [];
  /** A superseded plan takes ticks only after the operator has asked for that. */
  unlocked = false;
  superseded = false;
  /** The ids of the items in the dialog for spoilt pieces. */
  spoiling = [];
  /** "book" for sheets, and "bundle" for bars. */
  bookNoun = "";

  constructor(id, signal) {
    [this.id, this.signal] = [id, signal];
  }

  /** Give buttons to the patterns that have been drawn since the last call. `view` says what they cut. */
  attach(view) {
    const cards = [...document.querySelectorAll("#plan .pattern")].slice(this.patterns.length);
    cards.forEach((card, k) => {
      const pattern = { card, count: view.counts[k], items: view.items[k], books: view.books[k], undo: null };
      const number = this.patterns.push(pattern);
      const button = (name, text, label, onclick) =>
        element("button", { name, ariaLabel: `${label}, pattern ${number}`, onclick }, text);
      const parts = [
        button("fewer", "−", "One fewer cut", () => this.tick(number, { count: -1 })),
        element("output"),
        button("more", "+", "One more cut", () => this.tick(number, { count: 1 })),
        button("all", "All", "All cut", () => this.tick(number, { count: pattern.count, counting: "at least" })),
        button("undo", "Undo", "Undo all", () => this.tick(number, pattern.undo)),
        button("spoilt", "Spoilt", "Spoilt pieces", () => this.askWhatIsSpoilt(pattern.items)),
        element("span", { className: "unsent", hidden: true }, "unsent"),
      ];
      card.append(element("div", { className: "tally" }, ...parts));
      if (!pattern.books.length) return;
      this.bookNoun = view.book_noun;
      const ofBooks = [
        button("book", "", `Next ${view.book_noun} cut`, () => this.tickBook(number)),
        button("unbook", "", `Take back the last ${view.book_noun}`, () => this.takeBookBack(number)),
      ];
      card.lastChild.before(element("div", { className: "by-the-book" }, ...ofBooks));
    });
    this.draw();
  }

  tick(number, report) {
    const pattern = this.patterns[number - 1];
    const before = this.counts().ticks[number] ?? 0;
    const id = outbox.add(this.id, { pattern: number, ...report }, `A tick on pattern ${number}`);
    pattern.undo = report.counting ? { undoes: id, count: before - pattern.count } : null;
    this.draw();
  }

  /** The button names its book, so that book counts once even if two screens tick it off. */
  tickBook(number) {
    const book = nextBook(this.patterns[number - 1].books, number, this.counts().ticks);
    this.reportBook(book, ({ to }) => ({ count: to, counting: "at least" }));
  }

  takeBookBack(number) {
    const { ticks } = this.counts();
    const book = lastBook(this.patterns[number - 1].books, number, ticks);
    this.reportBook(book, ({ pattern, from }) => ({ count: Math.min(0, from - (ticks[pattern] ?? 0)) }));
  }

  /** Send a report for each of a book's patterns, which may be beyond those that are drawn. */
  reportBook(book, reportOf) {
    for (const share of book?.shares ?? []) {
      const report = { pattern: share.pattern, ...reportOf(share) };
      if (report.count) outbox.add(this.id, report, `A tick on ${this.bookNoun} ${book.number}, pattern ${share.pattern},`);
      if (this.patterns[share.pattern - 1]) this.patterns[share.pattern - 1].undo = null;
    }
    this.draw();
  }

  spoil(item, count) {
    outbox.add(this.id, { spoilt: { [item]: count } }, `A spoilt “${item}”`);
    this.draw();
  }

  /** The counts as they will be once the outbox is empty, and the patterns and items that it has reports on. */
  counts() {
    const ticks = { ...this.state?.ticks };
    const spoilt = new Map(Object.entries(this.state?.spoilt ?? {}));
    const unsent = new Set();
    for (const { report } of outbox.waiting().filter(({ job }) => job === this.id)) {
      const cut = ticks[report.pattern] ?? 0;
      if (report.counting) ticks[report.pattern] = Math.max(cut, report.count);
      else if (report.pattern) ticks[report.pattern] = cut + report.count;
      unsent.add(report.pattern);
      for (const [item, count] of Object.entries(report.spoilt ?? {})) {
        spoilt.set(item, (spoilt.get(item) ?? 0) + count);
        unsent.add(item);
      }
    }
    return { ticks, spoilt, unsent };
  }

  /** The server may have stored the oldest unsent report although its answer was lost, so it is asked about that. */
  async refresh() {
    const oldest = () => outbox.waiting()[0]?.report.report_id ?? "";
    const unsent = oldest();
    const query = new URLSearchParams({ known: this.state?.stamp ?? "", unsent });
    const signal = AbortSignal.any([this.signal, AbortSignal.timeout(PATIENCE_MS)]);
    const response = await request(`page/jobs/${this.id}/ticks?${query}`, { signal });
    if (response.status === 204) return;
    const state = await response.json();
    if (unsent !== oldest()) return; // it cannot be told whether the answer counts that report
    if (state.counted) outbox.remove(outbox.waiting()[0]);
    this.take(state);
  }

  take(state) {
    if (this.signal.aborted || Number(state.stamp) <= Number(this.state?.stamp ?? -1)) return;
    this.state = state;
    $("made").replaceChildren(...state.items.map((item, place) => this.row(item, state.ids[place])));
    $("progress").hidden = false;
    this.draw();
  }

  /** A row of "Ordered and made". `id` is missing for what the order no longer holds. */
  row([name, size, ordered, made, spoilt, details], id) {
    const toGo = Math.max(0, ordered - made);
    const canSpoil = id !== undefined && this.state.newest === this.id && made + spoilt > 0;
    const spoil = { ariaLabel: `Spoilt pieces of ${name}`, onclick: () => this.askWhatIsSpoilt([id]) };
    const button = canSpoil ? element("button", spoil, spoilt ? `${figure(spoilt)} spoilt` : "Spoilt") : "";
    const figures = [ordered == null ? "cancelled" : figure(ordered), figure(made), figure(toGo)];
    return element(
      "tr",
      { className: toGo ? "" : "done" },
      element("td", {}, name, button, details && element("small", {}, details)),
      element("td", {}, size),
      ...figures.map((text) => element("td", { className: "figure" }, text)),
    );
  }

  askWhatIsSpoilt(items) {
    this.spoiling = items;
    const row = (item) => {
      const button = (text, label, count) =>
        element("button", { type: "button", ariaLabel: `${label}, ${item}`, onclick: () => this.spoil(item, count) }, text);
      const parts = [button("−", "One fewer spoilt", -1), element("output"), button("+", "One more spoilt", 1)];
      return element("div", { className: "tally" }, element("bdi", {}, item), ...parts);
    };
    $("spoilt-items").replaceChildren(...items.map(row));
    this.draw();
    $("spoiling").showModal();
  }

  draw() {
    if (this.signal.aborted) return;
    const { ticks, spoilt, unsent } = this.counts();
    const locked = !this.state || (this.superseded && !this.unlocked);
    this.patterns.forEach(({ card, count, books, undo }, k) => {
      const cut = ticks[k + 1] ?? 0;
      const [next, last] = [nextBook(books, k + 1, ticks), lastBook(books, k + 1, ticks)];
      const look = [cut, locked, this.superseded, !undo, unsent.has(k + 1), next?.number, last?.number].join();
      if (card.dataset.look === look) return;
      card.dataset.look = look;
      const [fewer, output, more, all, undoAll, spoil, mark] = card.querySelector(".tally").children;
      output.value = `${figure(cut)} of ${figure(count)} cut`;
      card.classList.toggle("done", cut === count);
      card.classList.toggle("overcut", cut > count);
      fewer.disabled = locked || cut <= 0;
      more.disabled = undoAll.disabled = locked;
      all.disabled = locked || cut >= count || this.superseded;
      spoil.disabled = locked || cut <= 0;
      [all.hidden, undoAll.hidden] = [Boolean(undo), !undo];
      mark.hidden = !unsent.has(k + 1);
      if (books.length) this.drawBookButtons(card, locked ? [] : [next, last]);
    });
    this.spoiling.forEach((item, k) => {
      const [, fewer, output] = $("spoilt-items").children[k].children;
      output.value = `${figure(spoilt.get(item) ?? 0)} spoilt${unsent.has(item) ? ", unsent" : ""}`;
      fewer.disabled = !spoilt.get(item);
    });
    $("unlock").hidden = this.unlocked;
    $("job").classList.toggle("old", this.superseded && !this.unlocked);
    $("out-of-date").hidden = !(this.state?.out_of_date && !this.superseded);
  }

  drawBookButtons(card, [next, last]) {
    const [tick, takeBack] = card.querySelector(".by-the-book").children;
    const name = (book) => this.bookNoun + (book ? ` ${book.number}` : "");
    [tick.textContent, takeBack.textContent] = [`Tick off ${name(next)}`, `Take back ${name(last)}`];
    [tick.disabled, takeBack.disabled] = [!next, !last];
  }
}

$("unlock").onclick = () => {
  shown.ticks.unlocked = true;
  shown.ticks.draw();
};
$("spoilt-done").onclick = () => $("spoiling").close();
