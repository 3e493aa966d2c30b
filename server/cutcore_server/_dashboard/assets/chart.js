// Value and bound over time, as two step lines with the gap shaded between them.

function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

/** Round numbers from `low` to `high`, about `count` of them, at least `least` apart. */
function ticks(low, high, count, least = 0) {
  const rough = Math.max((high - low) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step || 0);
}

/** `points` are {seconds, value, bound} in order of time; `now` is where the lines end. */
function drawChart(points, now) {
  const chart = $("chart");
  const numbers = points.flatMap((point) => [point.value, point.bound]).filter((number) => number != null);
  chart.replaceChildren();
  if (!numbers.length) return;
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  const whole = numbers.every(Number.isInteger);
  const margin = Math.max((most - least) * 0.12, most > least ? 0 : Math.max(1, most * 0.01));
  const [low, high] = [Math.max(0, least - margin), most + margin];
  const levels = ticks(low, high, 4, whole ? 1 : 1e-6);
  const { width, height } = chart.getBoundingClientRect();
  const left = 14 + 7 * Math.max(...levels.map((level) => figure(level).length), 1);
  const [right, bottom, end] = [width - 18, height - 22, Math.max(now, points.at(-1).seconds, 0.001)];
  const x = (seconds) => left + (seconds / end) * (right - left);
  const y = (number) => bottom - ((number - low) / (high - low)) * (bottom - 6);

  for (const level of levels) {
    chart.append(
      shape("path", { d: `M${left} ${y(level)}H${right}`, class: "grid" }),
      shape("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, figure(level)),
    );
  }
  for (const at of ticks(0, end, Math.max(2, width / 110))) {
    chart.append(shape("text", { x: x(at), y: height - 4, "text-anchor": "middle" }, `${figure(at)} s`));
  }
  const steps = (name, known) =>
    known.flatMap((point, k) =>
      [point.seconds, known[k + 1]?.seconds ?? end].map((seconds) => `${x(seconds)},${y(point[name])}`),
    );
  const both = points.filter((point) => point.value != null && point.bound != null);
  const outline = [...steps("value", both), ...steps("bound", both).reverse()];
  chart.append(shape("polygon", { points: outline.join(" "), class: "gap" }));
  for (const [name, radius] of [["bound", 5.5], ["value", 3.5]]) {
    const known = points.filter((point) => point[name] != null);
    if (!known.length) continue;
    chart.append(
      shape("polyline", { points: steps(name, known).join(" "), class: name }),
      shape("circle", { cx: x(end), cy: y(known.at(-1)[name]), r: radius, class: name }),
    );
  }
}
