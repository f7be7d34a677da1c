// SVG as text. Styles are attributes, so that a picture can be saved just as it is.
export const FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif";

export function escapeText(text) {
  return String(text).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

export function tag(name, attributes, content = "") {
  let text = "";
  for (const key in attributes) {
    const value = attributes[key];
    if (value != null) text += ` ${key}="${typeof value === "number" ? +value.toFixed(2) : value}"`;
  }
  return `<${name}${text}>${content}</${name}>`;
}

/** Give an element this content, and touch only what differs: styling and laying out new nodes is the slow part. */
export function setMarkup(element, markup) {
  if (element.markup === markup) return;
  element.markup = markup;
  copyChildren(Object.assign(element.cloneNode(), { innerHTML: markup }), element);
}

function copyChildren(from, to) {
  const [fresh, old] = [[...from.childNodes], [...to.childNodes]];
  for (const node of old.slice(fresh.length)) node.remove();
  fresh.forEach((node, i) => {
    const own = old[i];
    if (!own) return to.append(node);
    if (own.isEqualNode(node)) return;
    if (own.nodeName !== node.nodeName) return own.replaceWith(node);
    if (!node.attributes) return void (own.data = node.data);
    const names = node.getAttributeNames();
    if (String(names) !== String(own.getAttributeNames())) return own.replaceWith(node);
    for (const name of names) if (own.getAttribute(name) !== node.getAttribute(name)) own.setAttribute(name, node.getAttribute(name));
    copyChildren(node, own);
  });
}

/** Unlike `textContent`, this adds no node, for which the page would check its `:has` rules. */
export function setText(element, text) {
  if (!element.firstChild) element.append(text);
  else if (element.firstChild.data !== text) element.firstChild.data = text;
}

/** Return a panel's empty parts. They stay, with what they hold, for as long as the markup is the same. */
export function partsOf(host, markup) {
  if (host.markup !== markup) host.innerHTML = host.markup = markup;
  return host.children;
}

export function stroke(d, colour, width, more = {}) {
  const round = { "stroke-linecap": "round", "stroke-linejoin": "round" };
  return d ? tag("path", { d, fill: "none", stroke: colour, "stroke-width": width, ...round, ...more }) : "";
}

export function circle([cx, cy], r, fill, outline, width = 2, more = {}) {
  if (!(Math.abs(cx) < 1e5 && Math.abs(cy) < 1e5)) return "";
  return tag("circle", { cx, cy, r, fill, stroke: outline, "stroke-width": width, ...more });
}

/** Text with a rim of the paper's colour, so that it can be read over lines. */
export function label([x, y], text, theme, more = {}) {
  const rim = { stroke: theme.paper, "stroke-width": 4, "stroke-linejoin": "round", "paint-order": "stroke" };
  return tag("text", { x, y, fill: theme.ink, ...rim, ...more }, escapeText(text));
}

const rulers = {}; // one for each size, as setting a font is slow
export function textWidth(text, size) {
  rulers[size] ??= Object.assign(document.createElement("canvas").getContext("2d"), { font: `${size}px ${FONT}` });
  return rulers[size].measureText(text).width;
}

export function inside([x, y], box, margin = 0) {
  return x >= box.left - margin && x <= box.right + margin && y >= box.top - margin && y <= box.bottom + margin;
}

/** The part of a segment that lies in the box. Browsers cannot draw to a point at 10²⁰. */
export function clipped(a, b, box) {
  const [inA, inB] = [inside(a, box), inside(b, box)];
  if (inA && inB) return [a, b];
  if (!Number.isFinite(a[0] + a[1] + b[0] + b[1])) return null;
  // Measure from the nearer end, or the far one swallows all the digits.
  if (Math.hypot(...a) > Math.hypot(...b)) return clipped(b, a, box)?.reverse() ?? null;
  const d = [b[0] - a[0], b[1] - a[1]];
  let [enter, leave] = [0, 1];
  for (const [i, low, high] of [[0, box.left, box.right], [1, box.top, box.bottom]]) {
    if (!d[i] && (a[i] < low || a[i] > high)) return null;
    if (!d[i]) continue;
    const [s, t] = [(low - a[i]) / d[i], (high - a[i]) / d[i]];
    [enter, leave] = [Math.max(enter, Math.min(s, t)), Math.min(leave, Math.max(s, t))];
  }
  const at = (t) => [a[0] + t * d[0], a[1] + t * d[1]];
  return enter > leave ? null : [inA ? a : at(enter), inB ? b : at(leave)];
}

const place = (point) => `${point[0].toFixed(1)},${point[1].toFixed(1)}`;
const close = (a, b, gap) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < gap;

/** Path data for a line through points, clipped, and without steps too short to see. */
export function polyline(points, box) {
  let [d, pen, from] = ["", null, points[0]];
  for (let i = 1; i < points.length; i++) {
    if (i < points.length - 1 && close(from, points[i], 0.7)) continue;
    const part = clipped(from, points[i], box);
    if (part) d += `${part[0] === pen ? "" : `M${place(part[0])}`}L${place((pen = part[1]))}`;
    from = points[i];
  }
  return d;
}

/** Path data for dots: one element draws thousands of them, given a round cap. */
export function dots(points, box, gap = 2) {
  let [d, last] = ["", null];
  for (const point of points) {
    if (inside(point, box) && !(last && close(last, point, gap))) d += `M${place((last = point))}h0`;
  }
  return d;
}

export function samplesOf(low, high, count, f) {
  return Array.from({ length: count }, (_, i) => f(low + ((high - low) * i) / (count - 1)));
}
