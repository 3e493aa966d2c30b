// Figures, verdicts and the server's messages, as the page words them.

const figure = (number) => number?.toLocaleString("en-US", { maximumFractionDigits: 6 }) ?? "–";

function percent(share) {
  if (share == null) return "–";
  if (share > 0 && share < 5e-5) return "<0.01%";
  return `${(100 * share).toFixed(share === 0 ? 0 : share < 0.01 ? 2 : 1)}%`;
}

/** A job's state in one word, which is also its badge's class. `tone` comes with the outcome of its plan. */
function verdict({ state, status, successor, out_of_date: outOfDate }, tone) {
  if (successor) return "superseded";
  if (outOfDate) return "outdated";
  if (state !== "done" || !tone) return state;
  const warning = { partial: "partial", cautioned: "caution" }[tone];
  return warning ?? { optimal: "optimal", feasible: "planned", infeasible: "infeasible", unknown: "unsolved" }[status];
}

/** The label of a form's field, if it has one for this setting. */
function labelOf(form, name) {
  const field = form.elements.namedItem({ stocks: "stock", columns: "column" }[name] ?? name);
  const text = [...(field?.labels?.[0]?.childNodes ?? [])].find((node) => node.nodeType === Node.TEXT_NODE);
  return text?.data.split(",")[0];
}

const FLAG_VALUE = /\d(?:[\dx.]*\d)?|[a-z_]+=(?:'[^']*'|"[^"]*"|[\p{L}\p{N}_]*)|(?:point|comma|cost|value|mm|cm|in)\b/u;
const FLAG = new RegExp(`(?<![\\w'"-])--([a-z][a-z-]*)(?: (${FLAG_VALUE.source}))?`, "gu");

/** The server names flags of the command and fields of the JSON form. Here they are the fields of a form. */
function inOwnWords(message, form = $("submit")) {
  const field = (name, value) => {
    const label = labelOf(form, name.replaceAll("-", "_"));
    if (!label) return `“${name.replaceAll("-", "_")}=${value ?? "…"}” under More options`;
    return value ? `“${value}” under ${label}` : `“${label}”`;
  };
  const labelled = (whole, name) => (labelOf(form, name) ? field(name) : whole);
  const entry = (_, list, place, name) => `${list === "items" ? "Piece" : "Stock"} ${+place + 1}${name ? `, ${name}` : ""}:`;
  return message
    .replace(/^query: No such option:? '?--([\w-]+).*/s, (_, name) => `More options: “${name}” is no setting`)
    .replace(/^query: Invalid value for '--([a-z-]+)'/, (_, name) => field(name))
    .replace("repeat the flag, as in --stock 6000 --stock 4500", "part them with semicolons, as in “6000; 4500”")
    .replace(/^(items|stocks)\[(\d+)\](?:\.(\w+))?:/, entry)
    .replace(/^([a-z_]+)(?=: )/, labelled)
    .replace(/`([a-z_]+)`(?! objective)/g, labelled)
    .replace(FLAG, (_, name, value) => field(name, value));
}
