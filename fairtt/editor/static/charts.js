// The two small charts, in SVG.

import { svg } from "./dom.js";

const WIDTH = 304;
const MOST_BARS = 12;

function chart(height, description, ...children) {
  const attributes = {
    class: "chart",
    viewBox: `0 0 ${WIDTH} ${height}`,
    role: "img",
    "aria-label": description,
  };
  return svg("svg", attributes, children);
}

function label(x, y, text, anchor = "middle") {
  return svg("text", { x, y, "text-anchor": anchor }, text);
}

/** Bars for `levels`, which are pairs of a penalty and how many have it. */
export function histogram(levels, stakeholders) {
  const base = 84;
  const tallest = 68;
  const bins = binned(levels);
  const most = Math.max(...bins.map((bin) => bin.count));
  const step = WIDTH / bins.length;
  const width = Math.min(step - 4, 44);
  const bars = bins.map(({ from, count }, index) => {
    const middle = (index + 0.5) * step;
    const height = count ? Math.max(2, (tallest * count) / most) : 0;
    const kind = index === bins.length - 1 ? "bar marked" : "bar";
    return [
      svg("rect", { class: kind, x: middle - width / 2, y: base - height, width, height, rx: 2 }),
      count > 0 && label(middle, base - height - 4, count),
      label(middle, base + 14, from),
    ];
  });
  const span = bins[0].to - bins[0].from + 1;
  const caption = span === 1 ? "Penalty" : `Penalty, in steps of ${span}`;
  const range = ({ from, to }) => (from === to ? from : `${from} to ${to}`);
  const description = bins.filter((bin) => bin.count).map((bin) => `${bin.count} at ${range(bin)}`);
  return chart(
    base + 32,
    `Penalties of ${stakeholders}: ${description.join(", ")}`,
    bars,
    svg("path", { class: "axis", d: `M0 ${base}H${WIDTH}` }),
    label(WIDTH / 2, base + 29, `${caption} (lower is better)`),
  );
}

function binned(levels) {
  const worst = Math.max(...levels.map(([penalty]) => penalty));
  const span = Math.ceil((worst + 1) / MOST_BARS);
  const bins = [];
  for (let from = 0; from <= worst; from += span) bins.push({ from, to: from + span - 1, count: 0 });
  for (const [penalty, count] of levels) bins[Math.floor(penalty / span)].count += count;
  return bins;
}

/** The front, with the cheapest point on the left and the fairest on the right, as on the slider. */
export function frontChart(points, chosen) {
  const [left, right, top, bottom] = [52, WIDTH - 14, 24, 88];
  const [cheapest, fairest] = [points[0], points.at(-1)];
  const x = scale(cheapest.worst, fairest.worst, left, right);
  const y = scale(cheapest.total, fairest.total, bottom, top);
  const line = points.map(({ worst, total }) => `${x(worst)},${y(total)}`).join(" ");
  const dots = points.map(({ worst, total }, index) => {
    const look = index === chosen ? { class: "dot marked", r: 6 } : { class: "dot", r: 3.5 };
    return svg("circle", { cx: x(worst), cy: y(total), ...look });
  });
  const ends = [cheapest, fairest].map(({ worst, total }) => [
    label(x(worst), bottom + 23, worst),
    label(left - 15, y(total) + 4, total, "end"),
  ]);
  return chart(
    bottom + 28,
    "Total penalty against worst penalty",
    svg("path", { class: "axis", d: `M${left - 10} ${top - 8}V${bottom + 10}H${WIDTH}` }),
    svg("polyline", { class: "front-line", points: line }),
    dots,
    ends,
    label(0, 10, "Total penalty", "start"),
    label((left + right) / 2, bottom + 23, "Worst penalty"),
  );
}

function scale(first, last, from, to) {
  return (value) => from + ((to - from) * (value - first)) / (last - first || 1);
}
