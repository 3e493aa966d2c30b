// The drop zone and its options.

const ANY_ORDER = ["time_limit", "min_offcut", "partial", "setup_cost", "max_pieces", "max_sizes"];
let chosen = null;

/** The form as a query. A JSON order brings its own stock, kerf and trim. */
function submitQuery(file) {
  const form = new FormData($("submit"));
  const query = new URLSearchParams({ file: file.name });
  const names = /\.json$/i.test(file.name) ? ANY_ORDER : [...ANY_ORDER, "stock", "kerf", "trim", "rotate", "stages"];
  for (const name of names) {
    const values = (form.get(name) ?? "").split(";").map((value) => value.trim());
    for (const value of name === "stock" ? values : [values.join(";")]) if (value) query.append(name, value);
  }
  for (const flag of form.get("flags").split(/(?:^|\s)--/).filter((flag) => flag.trim())) {
    const [, no, name, value] = flag.trim().match(/^(no-)?([^\s=]*)[\s=]*(.*)$/);
    query.append(name, value.replace(/["'](.*)["']$/, "$1") || String(!no));
  }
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
  if (files.length === 1) submit(files[0]);
  else if (files.length) say("problem", "Drop one file at a time. Stock can be a second table in it.");
};
