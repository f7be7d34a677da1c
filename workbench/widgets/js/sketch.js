// Coarse contours. plotly takes several frames to draw them, and this a part of one.
import { bytesOf } from "./basins.js";
import { polyline, setMarkup, stroke } from "./svg.js";

/**
 * @typedef {{ dtype: string, bdata: string } | (number | null)[] | (number | null)[][]} Packed An array in one of plotly's forms.
 * @typedef {{ start: number, end: number, size: number }} Levels
 * @typedef {{ frame: unknown, lines: string, shade?: { image: ImageData, transform: string } }} Sketch
 */

/** Give one of Python's traces its look. @param {any} trace @param {any} theme */
export function themed(trace, theme) {
  const colorscale = [theme.valley, theme.summit].map((colour, at) => [at, colour]);
  /** @type {Record<string, object>} */
  const looks = {
    landscape: { colorscale, line: { color: theme.contour, width: 0.7 } },
    floor: { line: { color: theme.floor, width: 2 } },
    zero: { line: { color: theme.ink, width: 1.5 } },
    curve: { line: { color: theme.muted, width: 3 } },
  };
  return { ...trace, ...looks[trace.meta] };
}

/** @param {Packed} packed @returns {ArrayLike<number>} */
function flatNumbers(packed) {
  if (Array.isArray(packed)) return packed.flat().map((value) => value ?? Number.NaN);
  return new (packed.dtype === "f4" ? Float32Array : Float64Array)(bytesOf(packed.bdata).buffer);
}

/**
 * Return one level's curves, by marching squares. A cell's edge is numbered by its first corner and its direction.
 * @param {number[]} x @param {number[]} y @param {ArrayLike<number>} z @param {number} level
 */
function levelCurves(x, y, z, level) {
  const n = x.length;
  /** @type {Map<number, number>} From the edge where a curve enters a cell to the one where it leaves. */
  const onward = new Map();
  for (let k = 0; k < z.length - n; k++) {
    const above = +(z[k] > level) + +(z[k + 1] > level) + +(z[k + n + 1] > level) + +(z[k + n] > level);
    if (above % 4 === 0 || k % n === n - 1 || Number.isNaN(z[k] + z[k + 1] + z[k + n + 1] + z[k + n])) continue;
    const high = [k, k + 1, k + n + 1, k + n].map((corner) => z[corner] > level);
    const edges = [2 * k, 2 * k + 3, 2 * (k + n), 2 * k + 1];
    for (let i = 0; i < 4; i++) {
      let j = i + 1;
      while (high[j % 4]) j++;
      if (!high[i] && j > i + 1) onward.set(edges[i], edges[(j - 1) % 4]);
    }
  }
  /** @param {number} edge */
  function crossing(edge) {
    const [k, up] = [edge >> 1, edge & 1];
    const t = (level - z[k]) / (z[k + (up ? n : 1)] - z[k]);
    return [x[k % n] + (up ? 0 : t * (x[1] - x[0])), y[Math.floor(k / n)] + (up ? t * (y[1] - y[0]) : 0)];
  }
  // Open curves are followed from their beginnings, and what is left are loops.
  const reached = new Set(onward.values());
  return [...[...onward.keys()].filter((edge) => !reached.has(edge)), ...onward.keys()].flatMap((first) => {
    if (!onward.has(first)) return [];
    const curve = [first];
    for (let edge = first; onward.has(edge); onward.delete(curve[curve.length - 2])) {
      edge = /** @type {number} */ (onward.get(edge));
      curve.push(edge);
    }
    return [curve.map(crossing)];
  });
}

/** One pixel for each point of the grid, strongest in the valleys. @param {any} trace @param {ArrayLike<number>} z @param {number} columns */
function valleyImage({ colorscale, zmax }, z, columns) {
  const image = new ImageData(columns, z.length / columns);
  const colour = [1, 3, 5].map((at) => Number.parseInt(colorscale[0][1].slice(at, at + 2), 16));
  for (let k = 0; k < z.length; k++) {
    image.data.set(colour, 4 * k);
    image.data[4 * k + 3] = 255 * (1 - z[k] / zmax);
  }
  return image;
}

/** Work out a figure's sketch and keep it there, so that this can be done before it is needed. @param {any} figure @param {any} frame @returns {Sketch} */
export function sketchOf(figure, frame) {
  if (figure.sketch?.frame === frame) return figure.sketch;
  const { place, box, theme } = frame;
  let shade;
  const lines = figure.data.map((/** @type {any} */ plain) => {
    const trace = themed(plain, theme);
    const x = Array.from(flatNumbers(trace.x), (at) => place(at, 0)[0]);
    const y = Array.from(flatNumbers(trace.y), (at) => place(0, at)[1]);
    const curves = trace.contours ? [] : [x.map((at, i) => [at, y[i]])];
    if (trace.contours) {
      const [z, { start, end, size }] = [flatNumbers(trace.z), trace.contours];
      for (let level = start; level <= end; level += size) curves.push(...levelCurves(x, y, z, level));
      const transform = `matrix(${[x[1] - x[0], 0, 0, y[1] - y[0], x[0] - box.left, y[0] - box.top]}) translate(-0.5px, -0.5px)`;
      if (trace.colorscale) shade = { image: valleyImage(trace, z, x.length), transform };
    }
    return stroke(curves.map((curve) => polyline(curve, box)).join(""), trace.line.color, trace.line.width, { "stroke-linejoin": "bevel" });
  });
  figure.sketch = { frame, lines: lines.join(""), shade };
  return figure.sketch;
}

/** The browser scales the shade and strokes the lines on its other threads. @param {HTMLElement} layer @param {Sketch} sketch */
export function drawSketch(layer, { lines, shade }) {
  const canvas = /** @type {HTMLCanvasElement} */ (layer.firstChild);
  setMarkup(layer.lastChild, lines);
  canvas.hidden = !shade;
  if (!shade) return;
  const { width, height } = shade.image;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.style.transform = shade.transform;
  canvas.getContext("2d")?.putImageData(shade.image, 0, 0);
}
