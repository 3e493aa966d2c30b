// The files of the open job; PTX and labels are those of the chosen machine.
// A page opens in a tab of its own, and anything else is saved.

async function download(view, file) {
  const [stem, format] = file.split(".");
  const machine = stem === "labels" || format === "ptx" ? machines.chosen() : null;
  const url = `${view.path}/${file}${machine === null ? "" : `?${new URLSearchParams({ machine })}`}`;
  if (file === "plan.html" && !sessionStorage.token) return void window.open(url);
  const tab = format === "html" && window.open(); // while the click still permits it
  try {
    const href = URL.createObjectURL(await (await request(url)).blob());
    const name = [view.job.name, machine, stem === "plan" && view.job.name ? "" : stem].filter(Boolean).join(" ");
    if (tab) tab.location = href;
    else element("a", { href, download: `${name}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 600_000);
    say("trouble", "");
  } catch (error) {
    if (tab) tab.close();
    throw error;
  }
}

$("downloads").onclick = $("final-downloads").onclick = ({ target }) => {
  if (target.dataset.file) attempt(download(shown, target.dataset.file));
};
