// The surface of f with the paths on it. Here plotly draws the paths too, as they turn with it.
import { FONT } from "./svg.js";
import { colourOf } from "./theme.js";

function pathTrace(run, moves, ranges, colour) {
  const lift = (ranges[2][1] - ranges[2][0]) / 150; // so that the surface does not hide the path
  const points = Array.from({ length: moves + 1 }, (_, i) => [run.points[2 * i], run.points[2 * i + 1], run.heights[i] + lift]);
  const near = (point) => point.every((v, i) => Math.abs(v - ranges[i][0]) < 50 * (ranges[i][1] - ranges[i][0]));
  const [x, y, z] = [0, 1, 2].map((i) => points.map((point) => (near(point) ? point[i] : null)));
  const size = points.map((_, i) => (i === 0 || i === moves ? 14 : 6));
  const marker = { color: colour, size, opacity: 1, line: { width: 0 } };
  return { type: "scatter3d", mode: "lines+markers", x, y, z, line: { color: colour, width: 6 }, marker, hoverinfo: "skip" };
}

/** Bands of two alternating shades, so that the contours can be seen on the surface. */
function bands(theme, count = 17) {
  const [low, high] = theme.name === "light" ? [62, 93] : [55, 24];
  const shade = (k) => `hsl(208, ${45 - 2 * k}%, ${Math.round(low + ((high - low) * k) / count - 5 * (k % 2))}%)`;
  return Array.from({ length: count }, (_, k) => [[k / count, shade(k)], [(k + 1) / count, shade(k)]]).flat();
}

export class Surface {
  constructor(host, Plotly) {
    Object.assign(this, { host, Plotly });
  }

  /** Draw as soon as the last drawing is done: 3-D is slower than the frames of a playback. */
  draw(...picture) {
    this.waiting = picture;
    if (this.busy) return;
    this.busy = setTimeout(async () => {
      const now = this.waiting;
      await this.render(...now);
      this.busy = null;
      if (this.waiting !== now) this.draw(...this.waiting);
    });
  }

  render(figure, runs, progress, { width, height, theme, size }, camera) {
    if (this.figure !== figure || this.theme !== theme) {
      const colorscale = bands(theme);
      Object.assign(this, { figure, theme, landscape: { ...figure.data[0], colorscale } });
    }
    const axes = ["xaxis", "yaxis", "zaxis"];
    const scene = {
      aspectmode: "manual",
      aspectratio: { x: 1.15, y: 1, z: 0.5 },
      camera: camera ?? { eye: { x: 0.55, y: -1.3, z: 1.4 }, center: { x: 0, y: 0, z: -0.2 } },
    };
    for (const axis of axes) {
      scene[axis] = { ...figure.layout.scene[axis], gridcolor: theme.grid, zeroline: false, showspikes: false, tickfont: { size: size - 3 } };
    }
    const ranges = axes.map((axis) => scene[axis].range);
    const paths = runs.map((run, r) => pathTrace(run, progress[r].moves, ranges, colourOf(theme, r)));
    const font = { family: FONT, size: size - 1, color: theme.ink };
    const margin = { l: 0, r: 0, t: 0, b: 0 };
    const layout = { width, height, scene, font, margin, paper_bgcolor: theme.paper, showlegend: false, uirevision: 1 };
    return this.Plotly.react(this.host, [this.landscape, ...paths.reverse()], layout, { displayModeBar: false, scrollZoom: false });
  }

  /** Where the user has turned it to. */
  get camera() {
    return this.host.layout?.scene?.camera;
  }

  destroy() {
    clearTimeout(this.busy);
    this.Plotly.purge(this.host);
  }
}
