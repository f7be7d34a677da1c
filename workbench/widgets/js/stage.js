// The stage: the picture, its panels and the player. Python sends whole runs; nothing is solved here.
import { basinCaption, drawBasins } from "./basins.js";
import { ContourMap } from "./map.js";
import { busyPixels, drawConstruction, drawDots, drawPath, drawStarts, drawStationary, pixelsOf } from "./overlay.js";
import { errorPanel, reportPanel, stepsPanel } from "./panels.js";
import { asPng, download, viewAsSvg } from "./save.js";
import { Supply } from "./supply.js";
import { Surface } from "./surface.js";
import { escapeText, label, polyline, setMarkup, stroke } from "./svg.js";
import { colourOf, currentTheme, fontSize } from "./theme.js";
import { eventsOf, momentAt, pace, routeOf } from "./timeline.js";

const button = (action, text, title) => `<button data-action="${action}" title="${title}">${text}</button>`;
const MARKUP = `
  <div class="rw-halves">
    <div class="rw-left">
      <div class="rw-bar"><span class="rw-views"></span><progress max="1" hidden></progress><span class="rw-tools">
        ${button("zoomIn", "+", "Zoom in on the current point, or drag a box on the plot")}${button("zoomOut", "−", "Zoom out")}
        ${button("fit", "Fit", "Show the whole path")}${button("reset", "Reset", "Go back to the first view")}</span></div>
      <div class="rw-picture"><div class="rw-map"></div><div class="rw-surface" hidden></div></div>
    </div>
    <div class="rw-right">
      <div class="rw-bar"><span class="rw-panels"></span><span class="rw-tools">
        ${button("against", "", "Measure progress by iterations or by evaluations")}</span></div>
      <div class="rw-side"></div>
    </div>
  </div>
  <div class="rw-caption"></div>
  <div class="rw-bar rw-player">
    ${button("play", "Play", "Play or pause (space)")}${button("back", "Back", "One move back (←)")}
    ${button("step", "Step", "One move on (→)")}<input type="range" min="0" aria-label="Move"><output></output>
    <span class="rw-tools">${button("svg", "SVG", "Save this view")}${button("png", "PNG", "Save this view")}
    ${button("csv", "CSV", "Save the iteration table")}${button("code", "Python", "The line that reopens this explorer")}</span>
  </div>
  <input class="rw-line-of-code" readonly hidden aria-label="The line that reopens this explorer">`;
const KEYS = { " ": "play", ArrowLeft: "back", ArrowRight: "step", Home: "rewind", End: "finish", "+": "zoomIn", "-": "zoomOut" };

export class Stage {
  constructor(root, Plotly, send) {
    Object.assign(this, { root, Plotly, send, cursor: null });
    root.classList.add("rw-stage", "mathjax_ignore");
    root.innerHTML = MARKUP;
    root.tabIndex = 0;
    root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrows and the space
    this.$ = (selector) => root.querySelector(selector);
    this.map = new ContourMap(this.$(".rw-map"), Plotly, {
      zoom: (window, finished) => this.zoomTo(window, finished),
      start: (index, point) => this.moveStart(index, point),
    });
    this.surface = new Surface(this.$(".rw-surface"), Plotly);
    this.supply = new Supply(send, () => this.wants(), (what, data) => this.arrived(what, data));
    root.onclick = (event) => this.clicked(event.target.dataset ?? {});
    root.onkeydown = (event) => this.pressed(event);
    this.$(".rw-picture").addEventListener("pointerup", () => {
      root.focus({ preventScroll: true });
      this.report();
    });
    this.$("input[type=range]").addEventListener("input", (event) => this.goTo(+event.target.value));
  }

  // What Python sends.

  show(scene) {
    const reframed = scene.framing !== this.scene?.framing;
    if (!this.scene) [this.state, this.cursor] = [{ ...scene.state }, scene.state.move];
    else if (reframed) this.state.window = scene.state.window;
    const relaid = reframed || String([scene.views, scene.panels]) !== String([this.scene.views, this.scene.panels]);
    this.scene = scene;
    if (!scene.views.some(([name]) => name === this.state.view)) this.state.view = "contours";
    if (!scene.panels.some(([name]) => name === this.state.panel)) this.state.panel = "error";
    this.events = eventsOf(scene.runs, this.state.against);
    if (this.cursor > this.events.length) this.cursor = null;
    this.$(".rw-line-of-code").hidden = true;
    this.startAnswered();
    if (relaid) this.layOut();
    else this.redraw();
    this.supply.touch();
  }

  wants() {
    if (!this.scene || !this.look) return [];
    const { serial, backdrop, basins } = this.scene;
    const { view, panel } = this.state;
    const window = this.map.frame.window;
    const stepping = this.cursor !== null || this.wantsToPlay;
    return [
      panel !== "error" && { what: "panel", key: `${serial} ${panel}`, patience: 0, args: { panel } },
      view !== "surface" && { what: "contours", key: `${backdrop} ${window}`, patience: 60, onShow: true, args: { window } },
      view === "surface" && { what: "surface", key: `${backdrop} ${window}`, patience: 60, onShow: true, args: { window } },
      { what: "moves", key: serial, patience: stepping ? 0 : 400 },
      view === "basins" && { what: "basins", key: `${basins} ${window}`, patience: 100, paused: !this.inSight, args: { window } },
    ].filter(Boolean);
  }

  arrived(what, data) {
    if (what === "panel") this.drawPanel();
    else if (data.error) this.$(".rw-caption").textContent = data.error;
    else if (what === "contours") this.map.drawBackdrop(data);
    else if (what === "basins") this.drawStill();
    if (what === "moves" && this.wantsToPlay) this.play();
    if (!data.error && what !== "panel" && what !== "contours") this.drawMoment();
  }

  cameIntoSight(inSight) {
    this.inSight = inSight;
    this.supply.check();
  }

  held(what) {
    const wanted = this.wants().find((want) => want.what === what);
    const data = wanted && this.supply.get(what, wanted.key);
    return data?.error ? null : data;
  }

  // Drawing, from the slowest layer to the quickest.

  layOut() {
    if (!this.scene || !this.root.clientWidth) return;
    const room = this.root.clientWidth;
    const [theme, size] = [currentTheme(), Math.min(fontSize(), Math.max(13, Math.floor(room / 58)))];
    const height = Math.round(Math.max(Math.min(innerHeight - 26.5 * size, 0.45 * room + 60, 640), 320));
    this.root.classList.toggle("rw-tight", room < 800);
    this.root.classList.toggle("rw-stacked", room < 560);
    this.root.dataset.theme = theme.name;
    this.root.style.setProperty("--rw-size", `${size}px`);
    this.root.style.setProperty("--rw-height", `${height}px`);
    const { view, panel, against } = this.state;
    const tabs = (kind, names, current) =>
      names.map(([name, title]) => `<button data-${kind}="${name}" aria-pressed="${name === current}">${escapeText(title)}</button>`).join("");
    const hadFocus = this.root.contains(document.activeElement);
    this.$(".rw-views").innerHTML = tabs("view", this.scene.views, view);
    this.$(".rw-panels").innerHTML = tabs("panel", this.scene.panels, panel);
    if (hadFocus && !this.root.contains(document.activeElement)) this.root.focus({ preventScroll: true });
    Object.assign(this.$("[data-action=against]"), { textContent: `by ${against}`, hidden: panel !== "error" });
    this.$("[data-action=code]").hidden = Boolean(this.scene.saved);
    this.$(".rw-map").hidden = view === "surface";
    this.$(".rw-surface").hidden = view !== "surface";
    this.look = { width: this.$(".rw-side").clientWidth, height, theme, size };
    this.reframe();
    this.redrawBackdrop();
  }

  reframe() {
    const { theme, size, height } = this.look;
    const { window } = this.state;
    this.map.setFrame(window ?? this.scene.home, !window && this.scene.even_scale, this.$(".rw-picture").clientWidth, height, theme, size);
    this.redraw();
  }

  redrawBackdrop() {
    const contours = this.supply.get("contours");
    if (contours && !contours.error && this.state.view !== "surface") this.map.drawBackdrop(contours);
    this.supply.check();
  }

  redraw() {
    if (!this.look) return;
    this.pixels = this.scene.runs.map((run) => pixelsOf(run.points, this.map.frame));
    const starts = this.scene.starts.map((start) => this.map.frame.place(...start));
    // The word "start" stands above and to the right of its handle.
    this.busy = [...this.pixels.flatMap(busyPixels), ...starts, ...starts.map(([x, y]) => [x + 2 * this.look.size, y - this.look.size])];
    this.drawInPanel = null;
    this.drawStill();
    this.drawHandles();
    this.drawMoment();
    // The panel follows a frame later, so that the path never waits for it.
    this.panelDue ??= requestAnimationFrame(() =>
      setTimeout(() => {
        this.panelDue = null;
        this.drawPanel();
      }),
    );
  }

  drawHandles() {
    const { starts, is_curve } = this.scene;
    const shown = starts.map((start, i) => (i === this.dragged?.index && !is_curve ? this.dragged.point : start));
    setMarkup(this.map.handles, drawStarts(shown, this.map.frame));
  }

  drawStill() {
    const { frame } = this.map;
    const { box, theme, size } = frame;
    const basins = this.held("basins");
    const bar = this.$("progress");
    bar.hidden = this.state.view !== "basins" || basins?.progress === 1;
    bar.value = basins?.progress ?? 0;
    const whole = (pixels, r) => routeOf(this.scene.runs[r], pixels.length - 1).map((i) => pixels[i]);
    const ghost = (pixels, r) => stroke(polyline(whole(pixels, r), box), colourOf(theme, r), 1.5, { opacity: 0.35 });
    const notes = [[this.scene.floor && !basins ? "━ ravine floor" : "", theme.floor], [(basins ?? this.scene).held, theme.ink]].filter(([text]) => text);
    this.ghosted = this.cursor !== null;
    const markup =
      (basins ? drawBasins(basins, frame) : drawStationary(this.scene.stationary, frame)) +
      (this.ghosted ? this.pixels.map(ghost).join("") : "") +
      notes.map(([text, fill], i) => label([box.left + 6, box.bottom - 7 - 1.25 * size * i], text, theme, { fill })).join("");
    setMarkup(this.map.still, markup);
  }

  drawPanel() {
    const [host, { panel, against }] = [this.$(".rw-side"), this.state];
    const data = this.supply.get("panel", `${this.scene.serial} ${panel}`);
    if (panel === "error") this.drawInPanel = errorPanel(host, this.scene.errors[against], this.scene, this.look);
    else if (data?.error) this.drawInPanel = reportPanel(host, { note: data.error }, this.scene, this.look);
    else if (data) this.drawInPanel = (panel === "steps" ? stepsPanel : reportPanel)(host, data, this.scene, this.look);
    else this.drawInPanel = null; // the last picture stays, dimmed, for the moment until the next comes
    host.classList.toggle("rw-stale", !this.drawInPanel);
    const moment = momentAt(this.events, this.scene.runs, this.cursor);
    this.drawInPanel?.(moment, this.drawingOf(moment.event));
  }

  drawingOf(event) {
    if (!event) return null;
    for (const source of [this.held("moves")?.runs[event.run], this.scene.runs[event.run].featured]) {
      const drawing = source?.moves[event.move];
      if (!drawing) continue;
      const first = drawing.slice?.row * source.samples;
      if (drawing.slice) drawing.values ??= source.slices.subarray(first, first + source.samples);
      return drawing;
    }
    return null;
  }

  drawMoment() {
    if (!this.look) return;
    if (this.ghosted !== (this.cursor !== null)) this.drawStill();
    const { runs } = this.scene;
    const { frame } = this.map;
    const moment = momentAt(this.events, runs, this.cursor);
    const { progress, event, fraction } = moment;
    const drawing = this.drawingOf(event);
    const path = (run, r) => drawPath(run, this.pixels[r], progress[r].moves, r === event?.run ? fraction : 1, frame, r, this.state.view === "basins");
    const constructed = drawing && !(moment.atRest && this.state.view === "basins");
    const when = moment.atRest && event ? `, move ${event.move + 1}` : "";
    this.map.moving.innerHTML =
      (constructed ? drawConstruction(drawing, frame, event.run, when, this.busy) : "") +
      runs.map(path).reverse().join("") +
      (constructed ? drawDots(drawing, frame, this.busy) : "");
    const surface = this.state.view === "surface" && this.supply.get("surface");
    if (surface && !surface.error) this.surface.draw(surface, this.scene, progress, frame, this.surface.camera ?? this.state.camera);
    this.drawInPanel?.(moment, drawing);

    const done = this.cursor === null ? this.events.length : Math.ceil(this.cursor);
    Object.assign(this.$("input[type=range]"), { max: this.events.length + 1, value: this.cursor === null ? done + 1 : done });
    this.$("output").textContent = `move ${done} of ${this.events.length}`;
    this.$(".rw-caption").textContent = this.caption(moment, drawing);
  }

  caption({ event, atRest }, drawing) {
    const { runs, verdict, outcome, start_caption } = this.scene;
    const basins = atRest && this.held("basins");
    if (atRest) return basins ? basinCaption(basins, runs[0].name, outcome) : verdict;
    if (!event) return start_caption;
    const run = runs[event.run];
    const part = event.parts > 1 ? ` (${event.part} of ${event.parts})` : "";
    return `${runs.length > 1 ? `${run.name}, iteration` : "Iteration"} ${run.iterations[event.move]}${part}. ${drawing?.caption ?? ""}`;
  }

  // What the user does.

  clicked({ action, view, panel }) {
    if (!this.scene) return;
    if (action) return this[action]();
    if (!view && !panel) return;
    Object.assign(this.state, view ? { view } : { panel });
    this.layOut();
    this.report();
  }

  pressed(event) {
    const action = KEYS[event.key];
    const onButton = event.key === " " && event.target.matches("button:not([data-action=step], [data-action=back])");
    if (!action || !this.scene || onButton || event.target.matches(".rw-line-of-code") || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    this[action]();
  }

  /** Keep one position on its way to Python, and send the newest when that one is answered. */
  moveStart(index, point) {
    if (this.scene.saved) return;
    this.dragged = { index, point, sent: false };
    if (!(performance.now() - this.startSent < 5000)) this.startAnswered();
    this.drawHandles();
  }

  startAnswered() {
    if (!this.dragged || this.dragged.sent) return void (this.dragged = this.startSent = undefined);
    [this.dragged.sent, this.startSent] = [true, performance.now()];
    this.send({ type: "start", index: this.dragged.index, point: this.dragged.point, window: this.map.frame.window });
  }

  /** Python refused the start, and says why above the stage. */
  refused() {
    this.startAnswered();
    this.drawHandles();
  }

  play() {
    if (this.frameRequest) return this.goTo(Math.ceil(this.cursor));
    this.wantsToPlay = !this.supply.get("moves", this.scene.serial);
    if (this.wantsToPlay) return this.supply.check();
    this.cursor = this.cursor === null || this.cursor >= this.events.length ? 0 : this.cursor;
    this.$("[data-action=play]").textContent = "Pause";
    let before;
    const advance = (now) => {
      const total = this.events.length;
      if (this.cursor !== null) this.cursor += (Math.min(now - (before ?? now), 100) / 1000) * pace(this.cursor, total);
      before = now;
      if (this.cursor === null || this.cursor >= total) return this.finish();
      this.frameRequest = requestAnimationFrame(advance);
      this.drawMoment();
    };
    this.frameRequest = requestAnimationFrame(advance);
  }

  /** Stand after this many moves. Past the last one comes the verdict. */
  goTo(moves) {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = this.wantsToPlay = null;
    this.$("[data-action=play]").textContent = "Play";
    this.cursor = moves > this.events.length ? null : Math.max(moves, 0);
    this.drawMoment();
    this.supply.check();
    this.report();
  }

  step = () => this.goTo(this.cursor === null ? 1 : Math.floor(this.cursor) + 1);
  back = () => this.goTo(this.cursor === null ? this.events.length : Math.ceil(this.cursor) - 1);
  rewind = () => this.goTo(0);
  finish = () => this.goTo(Infinity);

  against() {
    this.state.against = this.state.against === "iterations" ? "evaluations" : "iterations";
    this.events = eventsOf(this.scene.runs, this.state.against);
    this.layOut();
    this.report();
  }

  zoomTo(window, finished = true) {
    const usable = ([low, high]) => high - low > 1e-13 * Math.max(Math.abs(low), Math.abs(high), 1e-20) && high - low < 1e30;
    if (!window || window.every(usable)) this.state.window = window;
    this.reframe();
    if (!finished) return;
    this.redrawBackdrop();
    this.report();
  }

  zoomBy(factor, centre) {
    const around = ([low, high], i) => [-1, 1].map((side) => (centre?.[i] ?? (low + high) / 2) + (side * factor * (high - low)) / 2);
    this.zoomTo(this.map.frame.window.map(around));
  }

  zoomIn() {
    const { event, progress } = momentAt(this.events, this.scene.runs, this.cursor);
    const r = event?.run ?? 0;
    const head = this.scene.runs[r].points.subarray(2 * progress[r].moves);
    const inView = this.map.frame.window.every(([low, high], i) => head[i] > low && head[i] < high);
    this.zoomBy(1 / 2.5, inView ? head : null);
  }

  zoomOut = () => this.zoomBy(2.5);
  reset = () => this.zoomTo(null);

  fit() {
    const range = (i) => {
      const all = [...this.scene.starts.map((start) => start[i]), ...this.scene.runs.flatMap((run) => [...run.points.filter((_, k) => k % 2 === i)])];
      const finite = all.filter(Number.isFinite);
      const [low, high] = [Math.min, Math.max].map((pick) => finite.reduce((a, b) => pick(a, b)));
      const margin = 0.12 * (high - low) || 1;
      return [low - margin, high + margin];
    };
    this.zoomTo([range(0), range(1)]);
  }

  /** Tell Python how the stage stands, so that a reload, or a saved page, finds it the same. */
  report(now = false) {
    clearTimeout(this.reportTimer);
    if (!now) return void (this.reportTimer = setTimeout(() => this.frameRequest || this.report(true), 250));
    const move = this.cursor === null ? null : Math.ceil(this.cursor);
    const camera = this.state.view === "surface" ? (this.surface.camera ?? this.state.camera) : null;
    const state = { ...this.state, move, camera };
    if (JSON.stringify(state) !== JSON.stringify(this.scene.state)) this.send({ type: "state", state });
    this.scene.state = state;
  }

  picture() {
    return viewAsSvg(this.root, this.state.view === "surface" ? this.surface.host : this.map.plot, this.Plotly, this.look);
  }

  svg = async () => download("workbench.svg", await this.picture());
  png = async () => download("workbench.png", await asPng(await this.picture()));
  csv = () => this.send({ type: "csv", view: this.supply.view });

  code() {
    this.report(true);
    this.send({ type: "code", view: this.supply.view });
  }

  showCode(text) {
    const field = Object.assign(this.$(".rw-line-of-code"), { value: text, hidden: false });
    field.select();
    const say = (word) => (this.$("[data-action=code]").textContent = word);
    navigator.clipboard?.writeText(text).then(() => say("Copied") && setTimeout(say, 2000, "Python"), () => {});
  }

  destroy() {
    cancelAnimationFrame(this.frameRequest);
    cancelAnimationFrame(this.panelDue);
    clearTimeout(this.reportTimer);
    for (const part of [this.supply, this.map, this.surface]) part.destroy();
  }
}
