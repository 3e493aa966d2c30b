window.onhashchange = openJob;
window.onstorage = () => {
  shown?.ticks.draw();
  outbox.send();
};
new ResizeObserver(() => shown?.draw()).observe($("chart"));
settings.restore();
openJob();
outbox.send();
for (;;) {
  outbox.draw();
  if (!document.hidden) await refreshQuietly();
  await pause(1000);
}
