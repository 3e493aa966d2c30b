// The drop zone and its options.

const LISTS_ONLY = ["stock", "kerf", "trim", "rotate", "stages", "unit", "decimal", "skip_row", "column"];
const REPEATED = ["stock", "skip_row", "column", "priority"];
let chosen = null;

/** The form as a query. A JSON order brings its own stock, kerf and trim. */
function submitQuery(file) {
  const query = new URLSearchParams({ file: file.name });
  for (const [name, text] of new FormData($("submit"))) {
    if (name === "flags" || (/\.json$/i.test(file.name) && LISTS_ONLY.includes(name))) continue;
    for (const value of REPEATED.includes(name) ? text.split(";") : [text]) {
      if (value.trim()) query.append(name, value.trim());
    }
  }
  const more = $("submit").elements.flags.value.split(/(?:^|\s)--|;/); // as `name=value; …`, or as the command's flags
  for (const option of more.filter((option) => option.trim())) {
    const [, no, name, value] = option.trim().match(/^(no-)?([^\s=]*)[\s=]*(.*)$/);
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
