// What moves over the contours: paths, starts and the construction of the current move.
import { drawSecant } from "./secant.js";
import { circle, clipped, dots, inside, label, polyline, samplesOf, stroke, tag, textWidth } from "./svg.js";
import { colourOf } from "./theme.js";
import { routeOf } from "./timeline.js";

export function pixelsOf(flat, frame) {
  return Array.from({ length: flat.length / 2 }, (_, i) => frame.place(flat[2 * i], flat[2 * i + 1]));
}

/** A run as far as its `moves`-th move, of which `fraction` is made. Large dots end iterations. */
export function drawPath(run, pixels, moves, fraction, frame, outlined) {
  const { box, theme } = frame;
  const colour = colourOf(theme, run.colour);
  const route = routeOf(run, moves);
  const shown = route.map((i) => pixels[i]);
  const iterates = route.filter((i) => i && i < moves && run.iterations[i - 1] !== run.iterations[i]).map((i) => pixels[i]);
  const trying = moves && run.trials[moves - 1];
  const last = trying ? [shown.at(-1), pixels[moves]] : shown;
  if (moves && fraction < 1) {
    const [a, b] = last.slice(-2);
    last[last.length - 1] = [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])];
  }
  const crowded = pixels.length > 400;
  const line = polyline(shown, box);
  return (
    (outlined ? stroke(line, theme.ink, 10) + stroke(line, theme.paper, 7.5) : "") +
    stroke(line, colour, outlined ? 3.5 : crowded ? 1.5 : 2.5, { class: "rw-path" }) +
    (trying ? stroke(polyline(last, box), colour, 3, { "stroke-dasharray": "0.1 6", class: "rw-trial" }) : "") +
    (crowded ? "" : stroke(dots(iterates, box, 5), colour, 7)) +
    drawHead(last, box, colour, theme)
  );
}

/** Mark where a path stands or, if that is out of sight, the edge where it left. */
function drawHead(points, box, colour, theme) {
  if (inside(points.at(-1), box)) return circle(points.at(-1), 6, colour, theme.paper, 2, { class: "rw-head" });
  for (let i = points.length - 1; i > 0; i--) {
    const part = clipped(points[i - 1], points[i], box);
    if (!part) continue;
    const [[x0, y0], [x, y]] = part;
    const turn = (Math.atan2(y - y0, x - x0) * 180) / Math.PI;
    const transform = `translate(${x},${y}) rotate(${turn})`;
    return stroke("M0,0L-15,7V-7Z", theme.paper, 1.5, { fill: colour, transform, class: "rw-exit" });
  }
  return "";
}

export function drawStarts(starts, frame) {
  const { theme, box, size } = frame;
  const draw = (start, i) => {
    const at = frame.place(...start);
    if (!inside(at, box)) return "";
    const handle = circle(at, 14, "transparent", null, 0, { class: "rw-start", "data-index": i });
    if (starts.length === 1) return handle + circle(at, 8, theme.paper, theme.ink, 3) + beside(at, "start", frame);
    const number = { x: at[0], y: at[1] + 0.33 * size, fill: theme.ink, "text-anchor": "middle", "font-size": size - 1 };
    return handle + circle(at, 0.7 * size, theme.paper, theme.ink, 2) + tag("text", number, i + 1);
  };
  return starts.map(draw).join("");
}

/** The middle of a label next to a point, turned inwards at the edges. */
export function placeBeside([x, y], text, { box, size }, dx = 12, dy = -0.6 * size) {
  const half = textWidth(text, size) / 2;
  const side = x + dx + 2 * half > box.right ? -1 : 1;
  return [x + side * (dx + half), Math.min(Math.max(y + dy, box.top + size), box.bottom - 4) - 0.33 * size];
}

export function beside(at, text, frame, dx, dy) {
  const [x, y] = placeBeside(at, text, frame, dx, dy);
  return label([x, y + 0.33 * frame.size], text, frame.theme, { "text-anchor": "middle" });
}

export function drawStationary(points, frame) {
  const inView = points.map((point) => frame.place(...point)).filter((at) => inside(at, frame.box));
  return stroke(inView.map(([x, y]) => `M${x - 6},${y - 6}l12,12m0,-12l-12,12`).join(""), frame.theme.ink, 1.5);
}

/** Names keep clear of the `busy` pixels. */
export function drawConstruction(drawing, frame, colourNumber, busy) {
  const { theme, box, size } = frame;
  const colour = colourOf(theme, colourNumber);
  const dashed = (points, ink, width) => stroke(polyline(points, box), ink, width, { "stroke-dasharray": "7 6" });
  const sampled = drawing.dots.flatMap((group) => pixelsOfDots(group, frame)).filter((at) => inside(at, box));
  const modelled = drawing.conics.length + drawing.parabolas.length > 0;
  const corner = modelled || drawing.secant ? [1, 4, 7, 10].map((k) => [box.right - k * size, box.bottom - size]) : [];
  return [
    drawing.region ? drawRegion(drawing.region, frame, colour) : "",
    drawing.secant ? drawSecant(drawing.secant, frame, colour) : "",
    ...drawing.conics.flatMap(conicCurves).map((curve) => dashed(curve.map((p) => frame.place(...p)), colour, 1.5)),
    ...drawing.parabolas.map((parabola) => dashed(parabolaCurve(parabola, frame), colour, 2)),
    ...drawing.lines.map((line) => drawLine(line, frame, [...busy, ...sampled, ...corner])),
    modelled ? label([box.right - 6, box.bottom - 0.5 * size], `– – model${drawing.slice?.of ? "" : " of f"}`, theme, { fill: colour, "text-anchor": "end" }) : "",
  ].join("");
}

/** A trust region, or in one variable a bracket. */
function drawRegion({ centre: [x, y], radius }, frame, colour) {
  const [bottom, top] = frame.window[1];
  const outline =
    y === undefined
      ? [[x - radius, bottom], [x - radius, top], [x + radius, top], [x + radius, bottom]]
      : samplesOf(0, 2 * Math.PI, 121, (t) => [x + radius * Math.cos(t), y + radius * Math.sin(t)]);
  const { left, right, top: above, bottom: below } = frame.box;
  const pixels = outline.map((point) => frame.place(...point));
  const within = pixels.map(([u, v]) => [Math.min(Math.max(u, left), right), Math.min(Math.max(v, above), below)]);
  return tag("polygon", { points: within.join(" "), fill: colour, opacity: 0.14 }) + stroke(polyline(pixels, frame.box), colour, 2.5, { class: "rw-region" });
}

/** Points along the start of a path, where it is drawn largest, and its end. */
export function busyPixels(pixels) {
  const early = pixels.slice(0, 25);
  const between = early.slice(1).flatMap((b, k) => samplesOf(0, 1, 7, (t) => [0, 1].map((i) => early[k][i] + t * (b[i] - early[k][i]))));
  return [...between, pixels.at(-1)].filter(([x, y]) => Number.isFinite(x + y));
}

/** The place at which a label, covering the points `covers(place)`, is furthest from busy pixels. */
export function roomiest(places, covers, busy, { box, size }) {
  const gap = (p) => (inside(p, box, -size / 2) ? busy.reduce((least, q) => Math.min(least, Math.hypot(p[0] - q[0], p[1] - q[1])), Infinity) : 0);
  const rooms = places.map((place) => -covers(place).reduce((crowding, p) => crowding + 1 / (1 + gap(p)), 0));
  return places[rooms.indexOf(Math.max(...rooms))];
}

function drawLine({ through, along, name }, frame, busy) {
  const a = frame.place(...through);
  const d = [along[0] * frame.scale[0], along[1] * frame.scale[1]];
  const reach = (4000 + Math.hypot(...a)) / Math.hypot(...d);
  const ends = clipped(...[-reach, reach].map((t) => [a[0] + t * d[0], a[1] + t * d[1]]), frame.box);
  if (!ends) return "";
  // The name runs along the line, near whichever end and on whichever side has most room.
  const { size } = frame;
  const half = textWidth(name, size) / 2;
  const turn = d[0] ? Math.atan(d[1] / d[0]) : -Math.PI / 2;
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  const inset = Math.min((1.8 * size + half) / Math.hypot(ends[0][0] - ends[1][0], ends[0][1] - ends[1][1]), 0.5);
  const places = [inset, 1 - inset].flatMap((t) => [-1, 1].map((side) => {
    const [x, y] = [0, 1].map((i) => ends[0][i] + t * (ends[1][i] - ends[0][i]));
    return [x - side * 0.75 * size * sin, y + side * 0.75 * size * cos];
  }));
  const at = roomiest(places, ([x, y]) => [-1, -0.5, 0, 0.5, 1].map((t) => [x + t * half * cos, y + t * half * sin]), busy, frame);
  const transform = `translate(${at.map((v) => v.toFixed(1))}) rotate(${((turn * 180) / Math.PI).toFixed(1)})`;
  return (
    stroke(`M${ends[0]}L${ends[1]}`, frame.theme.ink, 1.5, { "stroke-dasharray": "7 5", class: "rw-line" }) +
    label([0, 0.33 * size], name, frame.theme, { "text-anchor": "middle", transform })
  );
}

function pixelsOfDots(group, frame) {
  return group.at.map(([x, y]) => frame.place(x ?? NaN, y ?? NaN));
}

export function drawDots(drawing, frame, busy) {
  const { theme, box, size } = frame;
  const draw = (group) => {
    const points = pixelsOfDots(group, frame);
    const named = [];
    const names = points.map((at, i) => {
      const crowded = named.some((other) => Math.abs(other[0] - at[0]) < 22 && Math.abs(other[1] - at[1]) < 16);
      if (!group.names[i] || !inside(at, box) || crowded) return "";
      named.push(at);
      const across = 8 + textWidth(group.names[i], size) / 2;
      const corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(([dx, dy]) => [at[0] + dx * across, at[1] + dy * 0.9 * size]);
      const [x, y] = roomiest(corners, (corner) => [corner], busy, frame);
      return label([x, y + 0.3 * size], group.names[i], theme, { "text-anchor": "middle" });
    });
    return (
      (group.joined ? stroke(polyline([...points, points[0]], box), theme.ink, 1.5) : "") +
      points.filter((at) => inside(at, box)).map((at) => circle(at, 4, theme.paper, theme.ink, 2, { class: "rw-dot" })).join("") +
      names.join("")
    );
  };
  return drawing.dots.map(draw).join("");
}

function parabolaCurve({ through: [x0, y0], slope, curvature }, frame) {
  return samplesOf(...frame.window[0], 200, (x) => frame.place(x, y0 + (x - x0) * (slope + (curvature * (x - x0)) / 2)));
}

/** Three contours of a quadratic model, the outermost through the point it was built at. */
function conicCurves({ middle, form: [[a, b], [, c]], level }) {
  const turn = Math.atan2(2 * b, a - c) / 2;
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  const bends = [a * cos * cos + 2 * b * cos * sin + c * sin * sin, a * sin * sin - 2 * b * cos * sin + c * cos * cos];
  const [p, q] = bends.map((bend) => Math.sqrt(Math.abs(level / bend)));
  const curve = (low, high, f) =>
    samplesOf(low, high, 121, (t) => {
      const [u, v] = f(t);
      return [middle[0] + u * cos - v * sin, middle[1] + u * sin + v * cos];
    });
  if (bends[0] * bends[1] > 0) {
    return [1, 2 / 3, 1 / 3].map((r) => curve(0, 2 * Math.PI, (t) => [r * p * Math.cos(t), r * q * Math.sin(t)]));
  }
  return [1, -1, 0.4, -0.4].flatMap((r) => [
    curve(-3, 3, (t) => [r * p * Math.cosh(t), r * q * Math.sinh(t)]),
    curve(-3, 3, (t) => [r * p * Math.sinh(t), r * q * Math.cosh(t)]),
  ]);
}
