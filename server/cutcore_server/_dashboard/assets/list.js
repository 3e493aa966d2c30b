// The list of jobs. Rows are kept and updated, so that a click or the focus is never lost to a refresh.

const pageTokens = [""];
let nextPageToken = "";
/** By job id: what the plan of a job that has ended comes to. It takes the server a while, so each is fetched once. */
const outcomes = new Map();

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
  const { outcome, uncut, tone } = outcomes.get(job.id) ?? {};
  badge.textContent = verdict(job, tone);
  badge.className = `badge ${badge.textContent}`;
  detail.textContent =
    created.toLocaleString([], { ...day, timeStyle: "short" }) +
    (job.request_id && !/^[0-9a-f]{32}$/.test(job.request_id) ? ` · ${job.request_id}` : "") +
    [uncut, outcome].map((words) => (words ? ` · ${words}` : "")).join("") +
    gap;
  row.title = detail.textContent;
}

let fetchingOutcomes = false;

async function fetchOutcomes(jobs) {
  if (fetchingOutcomes) return;
  fetchingOutcomes = true;
  try {
    for (const job of jobs.filter(({ id, ended }) => ended && !outcomes.has(id))) {
      outcomes.set(job.id, await requestJson(`page/jobs/${job.id}/outcome`));
      const row = [...$("jobs").children].find(({ hash }) => hash === `#${job.id}`);
      if (row) fillRow(row, job);
    }
  } catch {
    // The next refresh asks again.
  }
  fetchingOutcomes = false;
}

async function refreshList() {
  const query = () => new URLSearchParams({ page_size: 30, page_token: pageTokens.at(-1), search: $("search").value.trim() });
  const asked = `${query()}`;
  const page = await requestJson(`api/v1/jobs?${asked}`);
  if (asked !== `${query()}`) return;
  const rows = new Map([...$("jobs").children].map((row) => [row.hash.slice(1), row]));
  page.jobs.forEach((job, place) => {
    const row = rows.get(job.id) ?? newRow(job);
    fillRow(row, job);
    if ($("jobs").children[place] !== row) $("jobs").insertBefore(row, $("jobs").children[place] ?? null);
  });
  while ($("jobs").children.length > page.jobs.length) $("jobs").lastChild.remove();
  const search = $("search").value.trim();
  say("no-jobs", search && !page.jobs.length ? `No job matches “${search}”.` : "");
  fetchOutcomes(page.jobs);
  nextPageToken = page.next_page_token;
  [$("newer").hidden, $("older").hidden] = [pageTokens.length === 1, !nextPageToken];
  if (!location.hash && page.jobs.length) location.replace(`#${page.jobs[0].id}`);
  markOpenJob();
}

async function refreshQuietly() {
  $("offline").hidden = await refreshList().then(() => true, () => false);
}

$("search").oninput = () => {
  pageTokens.length = 1;
  refreshQuietly();
};
$("menu").onclick = () => ($("menu").ariaExpanded = String($("menu").ariaExpanded !== "true"));
$("older").onclick = () => {
  if (nextPageToken !== pageTokens.at(-1)) pageTokens.push(nextPageToken);
  refreshQuietly();
};
$("newer").onclick = () => {
  if (pageTokens.length > 1) pageTokens.pop();
  refreshQuietly();
};
