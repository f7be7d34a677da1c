// Constraints: the shaded part where they fail, their boundaries, and the forces at a point.
import { drawChart } from "./chart.js";
import { chartSoFar } from "./conceal.js";
import { roomiest } from "./overlay.js";
import { clipped, inside, label, partsOf, polyline, samplesOf, setMarkup, stroke, tag, textWidth } from "./svg.js";

/**
 * @typedef {{ index: number, name: string, equality: boolean, outline: Float64Array }} Boundary
 * @typedef {{ name: string, along: number[], idle: boolean }} Push
 * @typedef {{ at: number[], active: number[], pull: number[], pushes: Push[], cone: number[][], strength: number }} Balance
 */

/** The pieces of an outline, which a NaN separates. @param {Boundary} boundary @param {(x: number, y: number) => number[]} place */
export function curvesOf({ outline }, place) {
  /** @type {number[][][]} */
  const curves = [[]];
  for (let i = 0; i < outline.length; i += 2) {
    if (Number.isNaN(outline[i])) curves.push([]);
    else curves[curves.length - 1].push(place(outline[i], outline[i + 1]));
  }
  return curves.filter((curve) => curve.length > 1);
}

/** Cut a polygon down to the box, one side at a time. @param {number[][]} ring @param {any} box */
function ringWithin(ring, box) {
  for (const [i, edge, sign] of [
    [0, box.left, 1],
    [0, box.right, -1],
    [1, box.top, 1],
    [1, box.bottom, -1],
  ]) {
    ring = ring.flatMap((b, k, all) => {
      const a = all[(k || all.length) - 1];
      const [u, v] = [sign * (a[i] - edge), sign * (b[i] - edge)];
      const crossing = u < 0 !== v < 0 ? [a.map((value, j) => (value * v - b[j] * u) / (v - u))] : [];
      return v < 0 ? crossing : [...crossing, b];
    });
  }
  return ring;
}

/** @param {number[][]} ring */
const closedPath = (ring) => (ring.length ? `M${ring.map((point) => point.map((v) => v.toFixed(1))).join("L")}Z` : "");

/** @param {Boundary} boundary @param {any} frame @param {number} width @param {string} name */
function drawBoundary(boundary, frame, width, name) {
  const d = curvesOf(boundary, frame.place).map((curve) => polyline(curve, frame.box));
  return stroke(d.join(""), frame.theme.wall, width, { class: name });
}

/** Even places in sight along a boundary, `aside` pixels to its shaded side, each with its slope's angle.
 * @param {Boundary} boundary @param {any} frame @param {number} aside */
function placesAlong(boundary, frame, aside) {
  const parts = curvesOf(boundary, frame.place)
    .flatMap((curve) => curve.slice(1).map((b, k) => clipped(curve[k], b, frame.box)))
    .filter(Boolean);
  const lengthOf = (/** @type {number[][]} */ [a, b]) => Math.hypot(b[0] - a[0], b[1] - a[1]);
  const gap = parts.reduce((sum, part) => sum + lengthOf(part), 0) / 16;
  const places = [];
  let next = gap / 2;
  for (const [a, b] of gap ? parts : []) {
    const length = lengthOf([a, b]);
    const [cos, sin] = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    // The rings go anticlockwise, so this side is the shaded one.
    for (; next < length; next += gap) places.push([a[0] + next * cos + aside * sin, a[1] + next * sin - aside * cos, Math.atan(sin / cos)]);
    next -= length;
  }
  return places;
}

/** Pixels along the middle of a name, about a letter apart. @param {number[]} place @param {string} name @param {number} size @returns {number[][]} */
export function pixelsOfName([x, y, turn = 0], name, size) {
  const half = textWidth(name, size) / 2;
  return samplesOf(-half, half, 2 + Math.floor(half / (0.6 * size)), (/** @type {number} */ t) => [x + t * Math.cos(turn), y + t * Math.sin(turn)]);
}

/** Write a name along its boundary where there is most room, and add its pixels to `words`.
 * @param {Boundary} boundary @param {any} frame @param {number[][]} busy @param {number[][]} words */
function nameBoundary(boundary, frame, busy, words) {
  const { size, theme } = frame;
  const name = boundary.name.length > 34 ? `${boundary.name.slice(0, 32)}…` : boundary.name;
  const half = textWidth(name, size) / 2;
  const places = placesAlong(boundary, frame, 0.9 * size);
  if (!places.length) return "";
  const covers = (/** @type {number[]} */ [x, y, turn]) =>
    [-1, -0.5, 0, 0.5, 1].map((t) => [x + t * half * Math.cos(turn), y + t * half * Math.sin(turn)]);
  const place = roomiest(places, covers, [...busy, ...words], frame);
  words.push(...pixelsOfName(place, name, size));
  const transform = `translate(${place[0].toFixed(1)},${place[1].toFixed(1)}) rotate(${((place[2] * 180) / Math.PI).toFixed(1)})`;
  return label([0, 0.33 * size], name, theme, { fill: theme.wall, "text-anchor": "middle", transform });
}

/** @param {Boundary[]} boundaries @param {any} frame @param {number[][]} busy @param {number[][]} words */
export function drawFeasible(boundaries, frame, busy, words) {
  const { box, size, theme } = frame;
  const shade = (/** @type {Boundary} */ boundary) => {
    const rings = boundary.equality ? [] : curvesOf(boundary, frame.place);
    return tag("path", { d: rings.map((ring) => closedPath(ringWithin(ring, box))).join(""), "fill-rule": "evenodd" });
  };
  const notes = [2, 5, 8].flatMap((k) => [box.left + k * size, box.right - k * size]).map((x) => [x, box.bottom - size]);
  const lines = boundaries.map((boundary) => placesAlong(boundary, frame, 0));
  return (
    tag("g", { fill: theme.wall, opacity: 0.2, class: "rw-infeasible" }, boundaries.map(shade).join("")) +
    boundaries.map((boundary) => drawBoundary(boundary, frame, 1.5, "rw-boundary")).join("") +
    boundaries.map((boundary, i) => nameBoundary(boundary, frame, [busy, notes, ...lines.filter((_, k) => k !== i)].flat(), words)).join("")
  );
}

/** What lies under the paths: the active boundaries, and the cone of pulls that they can hold.
 * @param {Balance} balance @param {Boundary[]} boundaries @param {any} frame */
export function drawActive({ at, active, cone }, boundaries, frame) {
  const [x, y] = frame.place(...at);
  const reach = 5.5 * frame.size; // the name of −∇f is usually beyond it
  const turns = cone.filter(([dx, dy]) => dx || dy).map(([dx, dy]) => Math.atan2(dy * frame.scale[1], dx * frame.scale[0]));
  const rim = (/** @type {number} */ turn) => [x + reach * Math.cos(turn), y + reach * Math.sin(turn)];
  const wedge = (/** @type {number} */ a, /** @type {number} */ b) =>
    Math.sin(b - a) > 1e-6 ? `M${x},${y}L${rim(a)}A${reach},${reach} 0 0 1 ${rim(b)}Z` : "";
  const bold = boundaries.filter(({ index }) => active.includes(index)).map((boundary) => drawBoundary(boundary, frame, 4.5, "rw-active"));
  if (!(Math.hypot(x, y) < 1e4)) return bold.join("");
  return (
    tag("path", { d: turns.flatMap((a) => turns.map((b) => wedge(a, b))).join(""), fill: frame.theme.cone, opacity: 0.5, class: "rw-cone" }) +
    stroke(turns.map((turn) => `M${x},${y}L${rim(turn)}`).join(""), frame.theme.cone, 3) +
    bold.join("")
  );
}

/** −∇f and the constraints' pushes, on one scale, so that they cancel on the screen when they do.
 * @param {Balance} balance @param {any} frame @param {number[][]} words pixels that the arrows' names keep clear of, and add to */
export function drawForces({ at, pull, pushes, strength }, frame, words) {
  const { size, theme } = frame;
  const from = frame.place(...at);
  if (!(Math.hypot(...from) < 1e4)) return "";
  const onScreen = (/** @type {number[]} */ v) => v.map((value, i) => value * frame.scale[i]);
  const lengthOf = (/** @type {number[]} */ v) => Math.hypot(...onScreen(v));
  const working = pushes.filter(({ idle }) => !idle).map(({ along }) => along);
  const unit = (7 * size * strength) / Math.max(...[pull, ...working].map(lengthOf));
  const tip = (/** @type {number[]} */ v, factor = unit) => onScreen(v).map((value, i) => from[i] + factor * value);
  /** @param {number[]} to @param {string} name @param {string} colour @param {number} width */
  function arrow(to, name, colour, width) {
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (!(length > 0.6 * size)) return "";
    const [cos, sin] = to.map((value, i) => (value - from[i]) / length);
    const head = 2.2 * width + 4;
    const base = [to[0] - head * cos, to[1] - head * sin];
    const d = `M${from}L${base}l${-0.4 * head * sin},${0.4 * head * cos}L${to}L${base[0] + 0.4 * head * sin},${base[1] - 0.4 * head * cos}L${base}`;
    // The name stands straight ahead of the tip, or else as little to one side as is clear.
    const turns = [0, 0.8, -0.8, 1.6, -1.6, 2.2, -2.2].map((turn) => turn + Math.atan2(sin, cos));
    const places = turns.map((turn) => [to[0] + Math.cos(turn) * (4 + textWidth(name, size) / 2), to[1] + Math.sin(turn) * 0.8 * size]);
    const isClear = (/** @type {any} */ p) => inside(p, frame.box) && words.every((q) => Math.hypot(p[0] - q[0], p[1] - q[1]) > 1.2 * size);
    const [x, y] = places.find((place) => pixelsOfName(place, name, size).every(isClear)) ?? places[0];
    words.push(...pixelsOfName([x, y], name, size));
    return (
      stroke(d, theme.paper, width + 2.5) +
      stroke(d, colour, width, { fill: colour, class: "rw-arrow" }) +
      label([x, y + 0.33 * size], name, theme, { fill: colour, "text-anchor": "middle" })
    );
  }
  const sum = [0, 1].map((i) => working.reduce((total, v) => total + v[i], 0));
  const sides = working.length === 2 && Number.isFinite(unit) ? `M${tip(working[0])}L${tip(sum)}L${tip(working[1])}M${from}L${tip(sum)}` : "";
  return (
    stroke(sides, theme.wall, 1.5, { "stroke-dasharray": "3 5" }) +
    pushes
      .map(({ name, along, idle }) => arrow(tip(along, idle ? (3 * size) / lengthOf(along) : unit), name, theme.wall, idle ? 1.8 : 3.5))
      .join("") +
    arrow(tip(pull), "−∇f", theme.ink, 3.5)
  );
}

/** The violation above and the multipliers below, with a rule at the present iteration.
 * @param {HTMLElement} host @param {{ charts: any[] }} data @param {any} look @param {number[] | null} counts of each run's points, if the rest is concealed */
export function constraintsPanel(host, { charts }, { width, height, theme, size }, counts) {
  const shown = counts ? [chartSoFar(charts[0], counts), chartSoFar(charts[1], Array(charts[1].series.length).fill(counts[0]))] : charts;
  const heights = [0.42, 0.58].map((share) => Math.floor(share * height));
  const drawn = shown.map((chart, i) => drawChart(chart, width, heights[i], theme, size));
  const parts = partsOf(host, heights.map((height) => tag("svg", { class: "rw-chart", width, height }, "<g></g><g></g>")).join(""));
  for (const [i, { svg }] of drawn.entries()) setMarkup(parts[i].firstChild, svg);
  return (/** @type {any} */ { progress, event }) => {
    for (const [i, { place, box }] of drawn.entries()) {
      const rule = event ? `M${place(progress[event.run].iterations, 0)[0]},${box.top}V${box.bottom}` : "";
      setMarkup(parts[i].lastChild, stroke(rule, theme.muted, 1.5));
    }
  };
}

/** The contours of what a round minimises, or of the nearest round that has any. @param {Record<string, any> | null} figures @param {number} round */
export function figureOfRound(figures, round) {
  if (!figures || figures.error) return null;
  const rounds = Object.keys(figures).map(Number);
  return figures[rounds.filter((k) => k <= round).at(-1) ?? rounds[0]];
}
