// A fit's panel: the data with the model after each run's latest move, and below them the residuals.
import { drawChart, shortNumber } from "./chart.js";
import { dots, label, partsOf, polyline, setMarkup, stroke } from "./svg.js";
import { colourOf } from "./theme.js";

/**
 * @typedef {object} Curves A long run sends the curve of `every` few moves, and its last.
 * @property {number} every
 * @property {Float64Array} made how many of the first k moves were no mere trials
 * @property {Float64Array[]} heights
 * @property {Float64Array} x of the rows that have `residuals`
 * @property {Float64Array[]} residuals
 * @typedef {{ axes: { x_whole: boolean }, x: Float64Array, y: Float64Array, ticks: Float64Array, curves: Curves[] }} FitPicture
 * @typedef {{ width: number, height: number, theme: { muted: string, ink: string }, size: number }} FitLook
 */

/**
 * @param {HTMLElement} host
 * @param {FitPicture} picture
 * @param {{ runs: { colour: number }[] }} scene
 * @param {FitLook} look
 * @returns {(moment: { progress: { moves: number }[] }) => void}
 */
export function fitPanel(host, { axes, x, y, ticks, curves }, scene, look) {
  const { width, height, theme, size } = look;
  const upper = Math.round(0.74 * height);
  const { svg, place, box } = drawChart(axes, width, upper, theme, size);
  /** @type {(across: Float64Array, up: Float64Array) => number[][]} */
  const placed = (across, up) => Array.from(across, (at, i) => place(at, up[i]));
  const dot = x.length > 200 ? 3 : 8;
  const data = stroke(dots(placed(x, y), box, 0), theme.muted, dot, { opacity: x.length > 200 ? 0.7 : 1 });
  const parts = `<svg class="rw-chart" width="${width}" height="${upper}"></svg>
    <svg class="rw-cursor rw-fit" width="${width}" height="${upper}"></svg>
    <svg class="rw-chart rw-residuals" width="${width}" height="${height - upper}"></svg>`;
  const [still, models, strip] = partsOf(host, parts);
  setMarkup(still, svg + data);
  return ({ progress }) => {
    const shown = curves.map(({ every, made, heights, residuals, x }, r) => {
      const k = Math.ceil(made[progress[r].moves] / every);
      const colour = colourOf(theme, scene.runs[r].colour);
      return { colour, curve: placed(ticks, heights[k]), across: Array.from(x, (at) => place(at, 0)[0]), residuals: residuals[k] };
    });
    // Between rows there is no model to draw.
    const drawn = shown.map(({ curve, colour }) => (axes.x_whole ? stroke(dots(curve, box, 0), colour, 5) : stroke(polyline(curve, box), colour, 3)));
    setMarkup(models, drawn.join(""));
    setMarkup(strip, residualStrip(shown, { ...box, top: 0.8 * size, bottom: height - upper - 0.6 * size }, Math.min(dot, 6), look));
  };
}

/**
 * The residuals under their rows, on a scale that follows the largest.
 * @param {{ colour: string, across: number[], residuals: Float64Array }[]} runs
 * @param {{ left: number, right: number, top: number, bottom: number }} box
 * @param {number} dot
 * @param {FitLook} look
 */
function residualStrip(runs, box, dot, { theme, size }) {
  const largest = Math.max(0, ...runs.flatMap(({ residuals }) => Array.from(residuals, Math.abs)).filter(Number.isFinite)) || 1;
  const power = 10 ** Math.floor(Math.log10(largest));
  const reach = (Math.floor(largest / power) + 1) * power;
  const middle = (box.top + box.bottom) / 2;
  const up = (/** @type {number} */ residual) => middle - (residual / reach) * (middle - box.top);
  const tick = (/** @type {number} */ at) =>
    label([box.left - 6, up(at) + 0.35 * size], shortNumber(at), theme, { "text-anchor": "end", "font-size": size - 1 });
  return [
    stroke(`M${box.left},${box.top}V${box.bottom}M${box.left},${middle}H${box.right}`, theme.muted, 1),
    label([-middle, size - 1], "residual", theme, { "text-anchor": "middle", "font-size": size - 1, transform: "rotate(-90)" }),
    ...[-reach, 0, reach].map(tick),
    ...runs.map(({ colour, across, residuals }) =>
      stroke(
        dots(
          across.map((at, i) => [at, up(residuals[i])]),
          box,
          0,
        ),
        colour,
        dot,
        { class: "rw-residual" },
      ),
    ),
  ].join("");
}
