// The operator's choice of a machine. It is kept on the device, which stands at that machine.

const MACHINE = "cutcore machine";

const machines = {
  /** Offer the machines of a plan, if it has several. */
  offer(names) {
    const option = (name) => element("option", { value: JSON.stringify(name) }, name || "no machine");
    $("machine").replaceChildren(element("option", { value: "" }, "all machines"), ...names.map(option));
    $("machine").value = names.length > 1 && names.map((name) => JSON.stringify(name)).includes(shelf[MACHINE]) ? shelf[MACHINE] : "";
    $("machine-choice").hidden = names.length < 2;
  },

  /** The machine's name, or null for all. */
  chosen: () => JSON.parse($("machine").value || "null"),

  /** Hide the other machines' patterns, headings and stacks, and say whether any pattern is left. `names` has each one's machine. */
  filter(names) {
    const chosen = this.chosen();
    let [left, hidden] = [names.length, false];
    for (const node of [...document.querySelectorAll("#plan > :is(.pattern, header)")].reverse()) {
      if (node.matches(".pattern")) hidden = chosen !== null && names[--left] !== chosen;
      node.hidden = hidden;
    }
    const charts = [...$("stacks").children];
    for (const chart of charts) chart.hidden = chosen !== null && JSON.parse(chart.dataset.machine) !== chosen;
    $("stacks").hidden = charts.every((chart) => chart.hidden);
    return chosen === null || names.includes(chosen);
  },
};

$("machine").onchange = () => {
  shelf[MACHINE] = $("machine").value;
  attempt(shown.showMachine());
};
