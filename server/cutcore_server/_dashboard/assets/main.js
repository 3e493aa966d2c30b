window.onhashchange = openJob;
document.onvisibilitychange = openJob;
new ResizeObserver(() => shown?.draw()).observe($("chart"));
openJob();
for (;;) {
  if (!document.hidden) await refreshQuietly();
  await pause(1000);
}
