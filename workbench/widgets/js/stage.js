// The stage: the picture and its panels. Python sends whole runs; nothing is solved here.
import { basinCaption, drawBasins } from "./basins.js";
import { MARKUP, arrange } from "./layout.js";
import { ContourMap } from "./map.js";
import { busyPixels, drawConstruction, drawDots, drawPath, drawStarts, drawStationary, pixelsOf } from "./overlay.js";
import { errorPanel, reportPanel, stepsPanel } from "./panels.js";
import { Player } from "./player.js";
import { viewAsSvg } from "./save.js";
import { Supply } from "./supply.js";
import { Surface } from "./surface.js";
import { label, polyline, setMarkup, stroke } from "./svg.js";
import { Takeaway } from "./takeaway.js";
import { colourOf } from "./theme.js";
import { eventsOf, momentAt, routeOf } from "./timeline.js";
import { Zoom } from "./zoom.js";

const KEYS = { " ": "play", ArrowLeft: "back", ArrowRight: "step", Home: "rewind", End: "finish", "+": "zoomIn", "-": "zoomOut" };

export class Stage {
  constructor(root, Plotly, send) {
    this.root = root;
    this.Plotly = Plotly;
    this.send = send;
    this.player = new Player(this);
    this.zoom = new Zoom(this);
    this.takeaway = new Takeaway(this);
    root.classList.add("rw-stage", "mathjax_ignore");
    root.innerHTML = MARKUP;
    root.tabIndex = 0;
    root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrows and the space
    this.$ = (selector) => root.querySelector(selector);
    this.map = new ContourMap(this.$(".rw-map"), Plotly, {
      zoom: (window, finished) => this.zoom.zoomTo(window, finished),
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
    this.$("input[type=range]").addEventListener("input", (event) => this.player.goTo(+event.target.value));
  }

  // What Python sends.

  show(scene) {
    const reframed = scene.framing !== this.scene?.framing;
    if (!this.scene) this.player.cursor = scene.state.move;
    if (!this.scene) this.state = { ...scene.state };
    if (reframed) this.state.window = scene.state.window;
    const relaid = reframed || String([scene.views, scene.panels]) !== String([this.scene.views, this.scene.panels]);
    this.scene = scene;
    if (!scene.views.some(([name]) => name === this.state.view)) this.state.view = "contours";
    if (!scene.panels.some(([name]) => name === this.state.panel)) this.state.panel = "error";
    this.events = eventsOf(scene.runs, this.state.against);
    if (this.player.cursor > this.events.length) this.player.cursor = null;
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
    const stepping = this.player.cursor !== null || this.player.wantsToPlay;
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
    if (what === "moves" && this.player.wantsToPlay) this.player.play();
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
    this.look = arrange(this);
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
    this.ghosted = this.player.cursor !== null;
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
    const moment = momentAt(this.events, this.scene.runs, this.player.cursor);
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
    if (this.ghosted !== (this.player.cursor !== null)) this.drawStill();
    const { runs } = this.scene;
    const { frame } = this.map;
    const moment = momentAt(this.events, runs, this.player.cursor);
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

    const done = this.player.cursor === null ? this.events.length : Math.ceil(this.player.cursor);
    Object.assign(this.$("input[type=range]"), { max: this.events.length + 1, value: this.player.cursor === null ? done + 1 : done });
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

  act(action) {
    [this.player, this.zoom, this.takeaway, this].find((part) => action in part)[action]();
  }

  clicked({ action, view, panel }) {
    if (!this.scene) return;
    if (action) return this.act(action);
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
    this.act(action);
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

  against() {
    this.state.against = this.state.against === "iterations" ? "evaluations" : "iterations";
    this.events = eventsOf(this.scene.runs, this.state.against);
    this.layOut();
    this.report();
  }

  /** Tell Python how the stage stands, so that a reload, or a saved page, finds it the same. */
  report(now = false) {
    clearTimeout(this.reportTimer);
    if (!now) return void (this.reportTimer = setTimeout(() => this.player.frameRequest || this.report(true), 250));
    const move = this.player.cursor === null ? null : Math.ceil(this.player.cursor);
    const camera = this.state.view === "surface" ? (this.surface.camera ?? this.state.camera) : null;
    const state = { ...this.state, move, camera };
    if (JSON.stringify(state) !== JSON.stringify(this.scene.state)) this.send({ type: "state", state });
    this.scene.state = state;
  }

  ask = (type) => this.send({ type, view: this.supply.view });
  picture = () => viewAsSvg(this.root, this.state.view === "surface" ? this.surface.host : this.map.plot, this.Plotly, this.look);

  destroy() {
    cancelAnimationFrame(this.player.frameRequest);
    cancelAnimationFrame(this.panelDue);
    clearTimeout(this.reportTimer);
    for (const part of [this.supply, this.map, this.surface]) part.destroy();
  }
}
