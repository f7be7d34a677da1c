// A fit's panel: the data, and the model at the iterate that each run has reached.
import { drawChart } from "./chart.js";
import { dots, polyline, setMarkup, stroke } from "./svg.js";
import { colourOf } from "./theme.js";

/**
 * @typedef {{ every: number, heights: Float64Array[] }} Curves A long run sends every few iterates, and its last.
 * @typedef {{ axes: { x_whole: boolean }, x: Float64Array, y: Float64Array, ticks: Float64Array, curves: Curves[] }} FitPicture
 */

/**
 * @param {HTMLElement} host
 * @param {FitPicture} picture
 * @param {{ runs: { n_starts: number, colour: number }[] }} scene
 * @param {{ width: number, height: number, theme: { muted: string }, size: number }} look
 * @returns {(moment: { progress: { iterations: number }[] }) => void}
 */
export function fitPanel(host, { axes, x, y, ticks, curves }, scene, { width, height, theme, size }) {
  const { svg, place, box } = drawChart(axes, width, height, theme, size);
  /** @type {(across: Float64Array, up: Float64Array) => number[][]} */
  const placed = (across, up) => Array.from(across, (at, i) => place(at, up[i]));
  const dot = x.length > 200 ? 3 : 8;
  const data = stroke(dots(placed(x, y), box, 0), theme.muted, dot, { opacity: x.length > 200 ? 0.7 : 1 });
  const frame = `width="${width}" height="${height}"`;
  host.innerHTML = `<svg class="rw-chart" ${frame}>${svg}${data}</svg><svg class="rw-cursor rw-fit" ${frame}></svg>`;
  return ({ progress }) => {
    const drawn = curves.map(({ every, heights }, r) => {
      const { n_starts, colour } = scene.runs[r];
      const points = placed(ticks, heights[Math.ceil((n_starts - 1 + progress[r].iterations) / every)]);
      // Between rows there is no model to draw.
      return axes.x_whole ? stroke(dots(points, box, 0), colourOf(theme, colour), 5) : stroke(polyline(points, box), colourOf(theme, colour), 3);
    });
    setMarkup(host.lastElementChild, drawn.join(""));
  };
}
