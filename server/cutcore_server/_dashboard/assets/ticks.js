// What the saw has cut of the open job. The server keeps it, so every screen shows the same.

class Ticks {
  stamp = "";
  counts = [];
  cut = {};
  enabled = false;
  queue = Promise.resolve();
  unsent = 0;

  constructor(id, signal) {
    [this.path, this.signal] = [`page/jobs/${id}/ticks`, signal];
  }

  /** Give each pattern that is drawn its buttons. `counts` says how often each is to be cut. */
  attach(counts) {
    this.counts = counts;
    document.querySelectorAll("#plan .pattern").forEach((card, k) => {
      const button = (text, ariaLabel, count) =>
        element("button", { ariaLabel: `${ariaLabel}, pattern ${k + 1}`, onclick: () => this.set(k + 1, count()) }, text);
      const now = () => this.cut[k + 1] ?? 0;
      const parts = [button("−", "One fewer cut", () => now() - 1), element("output")];
      parts.push(button("+", "One more cut", () => now() + 1), button("All", "All cut", () => counts[k]));
      card.querySelector(".tally")?.remove();
      card.append(element("div", { className: "tally" }, ...parts));
    });
    this.draw();
  }

  /** Shown at once, and sent in order. One that fails is taken back. */
  set(number, count) {
    this.cut[number] = Math.max(0, Math.min(count, this.counts[number - 1]));
    const path = `${this.path}/${number}/${this.cut[number]}`;
    this.unsent++;
    this.stamp = "";
    this.draw();
    this.queue = this.queue.then(async () => {
      await request(path, { method: "PUT", keepalive: true }).then(
        () => say("trouble", ""),
        (error) => say("trouble", `Pattern ${number} is not ticked off: ${error.message}`),
      );
      this.unsent--;
      await this.refresh().catch(() => {});
    });
  }

  async refresh() {
    const queue = this.queue;
    const response = await request(`${this.path}?known=${this.stamp}`, { signal: this.signal });
    if (response.status === 204) return;
    const { stamp, ticks, items } = await response.json();
    if (this.unsent || queue !== this.queue) return; // it is out of date already
    [this.stamp, this.cut] = [stamp, ticks];
    const cell = (text) => element("td", { className: "figure" }, text);
    const row = ([name, size, ordered, made]) =>
      element(
        "tr",
        { className: made >= ordered ? "done" : "" },
        ...[name, size].map((text) => element("td", {}, text)),
        ...[ordered, made, Math.max(0, ordered - made)].map((number) => cell(figure(number))),
      );
    $("made").replaceChildren(...items.map(row));
    $("progress").hidden = false;
    this.draw();
  }

  draw() {
    document.querySelectorAll("#plan .tally").forEach((tally, k) => {
      const cut = this.cut[k + 1] ?? 0;
      tally.querySelector("output").value = `${figure(cut)} of ${figure(this.counts[k])} cut`;
      tally.parentNode.classList.toggle("done", cut === this.counts[k]);
      for (const button of tally.querySelectorAll("button")) button.disabled = !this.enabled;
    });
  }
}

$("replan").onclick = () => {
  $("changed").value = "";
  say("replan-problem", "");
  $("replanning").showModal();
};
$("keep").onclick = () => $("replanning").close();
$("replanning").onsubmit = async (event) => {
  event.preventDefault();
  const [file] = $("changed").files;
  try {
    await shown.ticks.queue;
    const path = `page/jobs/${shown.id}/replan?${file ? submitQuery(file) : ""}`;
    location.hash = (await requestJson(path, { method: "POST", body: file })).id;
    $("replanning").close();
  } catch (error) {
    say("replan-problem", error.message);
  }
};
