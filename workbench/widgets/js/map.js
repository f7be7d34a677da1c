// The contour plot: plotly below for what stands still, and SVG layers above for what moves.
import { drawSketch, sketchOf, themed } from "./sketch.js";
import { FONT } from "./svg.js";

const PLOTLY_CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };

export class ContourMap {
  /** `on.zoom(window)` reports the user's zoom, and `on.start(index, point)` a click or a drag. */
  constructor(host, Plotly, on) {
    Object.assign(this, { host, Plotly, on });
    host.innerHTML = `<div class="rw-plotly"></div><div class="rw-sketch" hidden><canvas></canvas><svg></svg></div><svg class="rw-still"></svg><svg class="rw-moving"></svg><svg class="rw-handles"></svg>`;
    [this.plot, this.cover, this.still, this.moving, this.handles] = host.children;
    host.addEventListener("pointerdown", (event) => this.pointerDown(event), true);
    // A finger scrolls the page, unless it is on a start. plotly would take it for a zoom.
    const touched = (event) => {
      event.stopPropagation();
      if (event.target.dataset?.index) event.preventDefault();
    };
    host.addEventListener("touchstart", touched, { capture: true, passive: false });
  }

  /** Fix the geometry. The margins are ours, so nothing need be read from plotly's insides. */
  setFrame(window, evenScale, width, height, theme, size) {
    // A deep zoom, or a vast one, has longer numbers on its axes.
    const [across, up] = window.map(([low, high]) => {
      const largest = Math.max(Math.abs(low), Math.abs(high));
      const exponent = largest > 1e3 || largest < 1e-2 ? 4 : 0;
      return Math.max(4, 3 + Math.floor(Math.log10((5 * largest) / (high - low))) + exponent);
    });
    const box = { left: (1.9 + 0.6 * up) * size, right: width - 8, top: 9, bottom: height - 2.9 * size };
    const lengths = [box.right - box.left, box.bottom - box.top];
    if (evenScale) {
      const unit = Math.max(...window.map(([low, high], i) => (high - low) / lengths[i]));
      window = window.map(([low, high], i) => [-1, 1].map((side) => (low + high + side * unit * lengths[i]) / 2));
    }
    const [[left, right], [bottom, top]] = window;
    const scale = [lengths[0] / (right - left), -lengths[1] / (top - bottom)];
    const place = (x, y) => [box.left + (x - left) * scale[0], box.bottom + (y - bottom) * scale[1]];
    const point = (x, y) => [left + (x - box.left) / scale[0], bottom + (y - box.bottom) / scale[1]];
    this.frame = { window, box, scale, place, point, width, height, theme, size, tickLength: across };
    this.sketch(null);
    this.cover.style.background = theme.paper;
    for (const layer of [this.cover, this.still, this.moving, this.handles]) {
      (layer === this.cover ? layer.lastChild : layer).setAttribute("viewBox", `${box.left} ${box.top} ${lengths[0]} ${lengths[1]}`);
      Object.assign(layer.style, { left: `${box.left}px`, top: `${box.top}px`, width: `${lengths[0]}px`, height: `${lengths[1]}px` });
    }
  }

  /** Cover plotly's contours with a figure's, until it has drawn again. Null uncovers them. */
  sketch(figure) {
    if (figure && figure !== this.cover.figure) drawSketch(this.cover, sketchOf(figure, this.frame));
    this.cover.figure = figure;
    this.cover.toggleAttribute("hidden", !figure);
  }

  async drawBackdrop(figure) {
    this.figure = figure;
    this.sketch(null);
    const { window, box, width, height, theme, size, tickLength } = this.frame;
    const axis = (given, range, nticks) => ({
      title: { ...given.title, standoff: 2 },
      range: [...range],
      nticks,
      tickangle: 0,
      exponentformat: "e",
      showgrid: false,
      zeroline: false,
      showline: true,
      mirror: true,
      linecolor: theme.muted,
    });
    const layout = {
      width,
      height,
      margin: { l: box.left, r: width - box.right, t: box.top, b: height - box.bottom, autoexpand: false },
      xaxis: axis(figure.layout.xaxis, window[0], Math.max(4, Math.min(7, Math.floor((box.right - box.left) / (0.8 * size * tickLength))))),
      yaxis: axis(figure.layout.yaxis, window[1], 7),
      font: { family: FONT, size: size - 1, color: theme.ink },
      paper_bgcolor: theme.paper,
      plot_bgcolor: theme.paper,
      showlegend: false,
    };
    await this.Plotly.react(this.plot, figure.data.map((trace) => themed(trace, theme)), layout, PLOTLY_CONFIG);
    if (this.listening) return;
    this.listening = true;
    for (const name of ["plotly_relayout", "plotly_relayouting"]) {
      this.plot.on(name, (change) => this.zoomed(change, name === "plotly_relayout"));
    }
  }

  zoomed(change, finished) {
    const window = ["xaxis", "yaxis"].map((axis, i) =>
      [0, 1].map((end) => +(change[`${axis}.range[${end}]`] ?? this.frame.window[i][end])),
    );
    if (String(window) !== String(this.frame.window) || finished) this.on.zoom(window, finished);
  }

  /** A start is dragged by its handle. Elsewhere a click moves it, and a drag is plotly's zoom. */
  pointerDown(down) {
    if (down.button || !this.frame) return;
    const { box } = this.frame;
    const pixel = (event) => {
      const corner = this.host.getBoundingClientRect();
      return [event.clientX - corner.left, event.clientY - corner.top];
    };
    const pointAt = (event) => {
      const [x, y] = pixel(event);
      return this.frame.point(Math.min(Math.max(x, box.left), box.right), Math.min(Math.max(y, box.top), box.bottom));
    };
    const [x, y] = pixel(down);
    const handle = down.target.dataset?.index;
    const listening = new AbortController();
    const listen = (name, action) => addEventListener(name, action, { signal: listening.signal, capture: true });
    if (handle) {
      down.preventDefault();
      this.host.setPointerCapture(down.pointerId);
      // A plain pointermove is held back until the next frame, and Python could be solving by then.
      listen("onpointerrawupdate" in globalThis ? "pointerrawupdate" : "pointermove", (event) => this.on.start(+handle, pointAt(event)));
    }
    listen("pointercancel", () => listening.abort());
    listen("pointerup", (up) => {
      listening.abort();
      this.host.closest("[tabindex]").focus({ preventScroll: true }); // plotly's cover takes this event from the stage
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      const onPlot = x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
      if (!handle && still && onPlot) this.on.start(null, pointAt(up));
    });
  }

  destroy() {
    this.Plotly.purge(this.plot);
  }
}
