// The drop zone and its options.

const LISTS_ONLY = ["stock", "kerf", "trim", "rotate", "stages", "unit", "decimal", "skip_row", "column"];
const REPEATED = ["stock", "skip_row", "column", "priority"];
let chosen = null;

/** A form's fields, as [name, text] pairs, in a query. */
function queryOf(fields) {
  const query = new URLSearchParams();
  for (const [name, text] of fields.filter(([name]) => name !== "flags")) {
    for (const value of REPEATED.includes(name) ? text.split(";") : [text]) {
      if (value.trim()) query.append(name, value.trim());
    }
  }
  const more = new Map(fields).get("flags")?.split(/(?:^|\s)--|;/) ?? []; // as `name=value; …`, or as the command's flags
  for (const option of more.filter((option) => option.trim())) {
    const [, no, name, value] = option.trim().match(/^(no-)?([^\s=]*)[\s=]*(.*)$/);
    query.append(name, value.replace(/["'](.*)["']$/, "$1") || String(!no));
  }
  return query;
}

/** A JSON order brings its own stock, kerf and trim. */
function submitQuery(file) {
  const isOrder = /\.json$/i.test(file.name);
  const query = queryOf([...new FormData($("submit"))].filter(([name]) => !(isOrder && LISTS_ONLY.includes(name))));
  query.set("file", file.name);
  return query;
}

async function submit(file) {
  chosen = file;
  $("file-name").textContent = file.name;
  $("solve").disabled = true;
  say("problem", "");
  try {
    const job = await requestJson(`api/v1/jobs?${submitQuery(file)}`, { method: "POST", body: file });
    location.hash = job.id;
    pageTokens.length = 1;
    $("file-name").textContent = "Drop an order here";
    refreshQuietly();
  } catch (error) {
    const unsent = "The file could not be sent. If it has changed, drop it again.";
    say("problem", error instanceof Refusal ? error.message : unsent);
    $("options").open = true;
  }
  $("solve").disabled = false;
}

$("file").onchange = () => {
  if ($("file").files.length) submit($("file").files[0]);
  $("file").value = "";
};
$("submit").onsubmit = (event) => {
  event.preventDefault();
  if (chosen) submit(chosen);
  else $("file").click();
};
document.ondragover = (event) => {
  event.preventDefault();
  $("drop").classList.add("over");
};
document.ondragleave = () => $("drop").classList.remove("over");
document.ondrop = (event) => {
  const { files } = event.dataTransfer;
  event.preventDefault();
  $("drop").classList.remove("over");
  const isReplan = $("replanning").open;
  if (files.length === 1) isReplan ? replanning.choose(files[0]) : submit(files[0]);
  else if (files.length) say(isReplan ? "replan-problem" : "problem", "Drop one file at a time. Stock can be a second table in it.");
};
