// The list of jobs. Rows are kept and updated, so that a click or the focus is never lost to a refresh.

const pageTokens = [""];
let nextPageToken = "";

function markOpenJob() {
  for (const row of $("jobs").children) row.ariaCurrent = row.hash === location.hash ? "true" : null;
}

const newRow = (job) => element("a", { href: `#${job.id}` }, element("b"), element("span"), element("small"));

function fillRow(row, job) {
  const [name, badge, detail] = row.children;
  const created = new Date(job.created);
  const day = created.toDateString() === new Date().toDateString() ? {} : { dateStyle: "medium" };
  const gap = job.gap ? ` · gap ${percent(job.gap)}` : "";
  name.textContent = job.name || `Job ${job.id.slice(0, 8)}`;
  badge.textContent = verdict(job);
  badge.className = `badge ${verdict(job)}`;
  detail.textContent =
    created.toLocaleString([], { ...day, timeStyle: "short" }) +
    (job.value == null ? "" : ` · best ${figure(job.value)}${gap}`);
}

async function refreshList() {
  const token = pageTokens.at(-1);
  const page = await requestJson(`api/v1/jobs?page_size=30&page_token=${token}`);
  if (token !== pageTokens.at(-1)) return;
  const rows = new Map([...$("jobs").children].map((row) => [row.hash.slice(1), row]));
  page.jobs.forEach((job, place) => {
    const row = rows.get(job.id) ?? newRow(job);
    fillRow(row, job);
    if ($("jobs").children[place] !== row) $("jobs").insertBefore(row, $("jobs").children[place] ?? null);
  });
  while ($("jobs").children.length > page.jobs.length) $("jobs").lastChild.remove();
  nextPageToken = page.next_page_token;
  [$("newer").hidden, $("older").hidden] = [pageTokens.length === 1, !nextPageToken];
  if (!location.hash && page.jobs.length) location.replace(`#${page.jobs[0].id}`);
  markOpenJob();
}

async function refreshQuietly() {
  $("offline").hidden = await refreshList().then(() => true, () => false);
}

$("older").onclick = () => {
  if (nextPageToken !== pageTokens.at(-1)) pageTokens.push(nextPageToken);
  refreshQuietly();
};
$("newer").onclick = () => {
  if (pageTokens.length > 1) pageTokens.pop();
  refreshQuietly();
};
