// The stage: the picture and its panels. Python sends whole runs; nothing is solved here.
import { Ahead } from "./ahead.js";
import { basinCaption, drawBasins } from "./basins.js";
import { chartSoFar, questionsOf, stepsSoFar } from "./conceal.js";
import { constraintsPanel, drawActive, drawFeasible, drawForces, figureOfRound, pixelsOfName } from "./feasible.js";
import { MARKUP, QUANTITIES, arrange, explorerOf } from "./layout.js";
import { ContourMap } from "./map.js";
import { busyPixels, drawConstruction, drawDots, drawPath, drawStarts, drawStationary, pixelsOf, placeBeside } from "./overlay.js";
import { fitPanel } from "./fit.js";
import { errorPanel, onLogAxes, reportPanel, stepsPanel } from "./panels.js";
import { Player } from "./player.js";
import { plotAsSvg, viewAsSvg } from "./save.js";
import { Supply } from "./supply.js";
import { Surface } from "./surface.js";
import { label, polyline, setMarkup, setText, stroke } from "./svg.js";
import { Takeaway } from "./takeaway.js";
import { colourOf } from "./theme.js";
import { eventsOf, momentAt, routeOf } from "./timeline.js";
import { Zoom } from "./zoom.js";

const BASIN_FRAME_MS = 250;
const KEYS = { " ": "play", ArrowLeft: "back", ArrowRight: "step", Home: "rewind", End: "finish", "+": "zoomIn", "-": "zoomOut", f: "fullScreen" };

export class Stage {
  constructor(root, Plotly, send, modelOf) {
    this.root = root;
    this.Plotly = Plotly;
    this.send = send;
    this.player = new Player(this);
    this.ahead = new Ahead(this, modelOf);
    this.zoom = new Zoom(this);
    this.takeaway = new Takeaway(this);
    root.classList.add("rw-stage", "mathjax_ignore");
    root.innerHTML = MARKUP;
    root.tabIndex = 0;
    const found = {};
    this.$ = (selector) => (found[selector] ??= root.querySelector(selector));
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
    this.$("input[type=range]").addEventListener("input", (event) => this.player.scrub(+event.target.value));
  }

  // What Python sends.

  show(scene) {
    const reframed = scene.framing !== this.scene?.framing;
    if (!this.scene) this.player.cursor = scene.state.move ?? (scene.state.conceal ? 0 : null);
    if (!this.scene) this.state = { ...scene.state };
    if (reframed) this.state.window = scene.state.window;
    const relaid = reframed || String([scene.views, scene.panels]) !== String([this.scene.views, this.scene.panels]);
    this.scene = scene;
    if (!scene.views.some(([name]) => name === this.state.view)) this.state.view = "contours";
    if (!scene.panels.some(([name]) => name === this.state.panel)) this.state.panel = "error";
    this.events = eventsOf(scene.runs, this.state.against);
    if (this.player.cursor > this.events.length) this.player.cursor = this.state.conceal ? this.events.length : null;
    this.$(".rw-line-of-code").toggleAttribute("hidden", true);
    this.startAnswered();
    if (relaid) this.layOut();
    else this.redraw();
    this.showContours();
    this.supply.touch();
  }

  showContours() {
    if (!this.look || this.state.view === "surface") return;
    const [fine, coarse] = [this.contours, this.round ? figureOfRound(this.scene.rounds, this.round) : this.scene.contours];
    if (!fine || fine.error) this.map.sketch(coarse || this.map.cover.figure);
    else if (fine === this.map.figure) this.map.sketch(null);
    else if (this.round && this.player.frameRequest) this.map.sketch(fine); // plotly would hold up the playback
    else this.map.drawBackdrop(fine);
  }

  /** In the penalised view, the first run's iteration. Otherwise 0. */
  get round() {
    return this.state.view === "penalised" ? this.scene.runs[0].iterations[Math.max(this.moment.progress[0].moves - 1, 0)] : 0;
  }

  wants() {
    // While a held scene is on show, Python would answer for another notch.
    if (!this.scene || !this.look || this.ahead.shown) return [];
    const { serial, backdrop, basins, more } = this.scene;
    const { view, panel } = this.state;
    const window = this.map.frame.window;
    const sketched = Boolean(this.scene.contours || more);
    const stepping = this.player.cursor !== null || this.player.wantsToPlay;
    return [
      panel !== "error" && !more && !this.scene.side?.[panel] && { what: "panel", key: `${serial} ${panel}`, patience: 0, args: { panel } },
      view === "penalised" && { what: "rounds", key: `${serial} ${window}`, patience: this.scene.rounds ? 120 : 60, onShow: !this.scene.rounds, args: { window } },
      view !== "surface" && view !== "penalised" && { what: "contours", key: `${backdrop} ${window}`, patience: sketched ? 120 : 60, onShow: !sketched, args: { window } },
      view === "surface" && { what: "surface", key: `${backdrop} ${window}`, patience: 60, onShow: true, args: { window } },
      { what: "moves", key: serial, patience: stepping ? 0 : 400 },
      !this.scene.saved && { what: "proof", key: serial, patience: this.posing ? 0 : 400 },
      view === "basins" && { what: "basins", key: `${basins} ${window}`, patience: 100, paused: this.state.conceal || !(this.inSight || this.posing), args: { window } },
      this.ahead.want(window),
    ].filter(Boolean);
  }

  arrived(what, data) {
    if (what === "ahead") return this.ahead.keep(data);
    if (what === "basins" && data.progress < 1) {
      // Drawing every instalment would take the processor from the kernel that makes them.
      if (performance.now() - this.basinsDrawn < BASIN_FRAME_MS) return;
      this.basinsDrawn = performance.now();
    }
    if (what === "panel") this.drawPanel();
    else if (data.error) setText(this.$(".rw-caption"), data.error);
    else if (what === "contours" && !this.round && !(this.scene.contours && data !== this.contours)) this.map.drawBackdrop(data);
    else if (what === "basins") this.drawStill();
    else if (what === "rounds") this.redrawBackdrop();
    if (what === "moves" && this.player.wantsToPlay) this.player.play();
    if (!data.error && what !== "panel" && what !== "contours") this.drawMoment();
  }

  cameIntoSight(inSight) {
    this.inSight = inSight;
    this.supply.check();
  }

  /** The fine contours of the scene on show, if they have come. */
  get contours() {
    if (this.round) return figureOfRound(this.supply.get("rounds", `${this.scene.serial} ${this.map.frame.window}`), this.round);
    return this.supply.get("contours", `${this.scene.backdrop} ${this.map.frame.window}`);
  }

  get moment() {
    return momentAt(this.events, this.scene.runs, this.player.cursor);
  }

  held(what) {
    if (what === "basins" && this.state.conceal) return null;
    const wanted = this.wants().find((want) => want.what === what);
    const data = wanted && this.supply.get(what, wanted.key);
    return data?.error ? null : data;
  }

  // Drawing, from the slowest layer to the quickest.

  layOut() {
    if (!this.scene || this.root.clientWidth < 100) return;
    this.look = arrange(this);
    this.reframe();
    this.redrawBackdrop();
  }

  reframe() {
    const { theme, size } = this.look;
    const { window } = this.state;
    const { clientWidth, clientHeight } = this.$(".rw-picture");
    this.map.setFrame(window ?? this.scene.home, !window && this.scene.even_scale, clientWidth, clientHeight, theme, size);
    this.redraw();
  }

  redrawBackdrop() {
    const contours = this.round ? figureOfRound(this.supply.get("rounds"), this.round) : this.supply.get("contours");
    if (this.round) this.drawStill();
    if (contours && !contours.error && this.state.view !== "surface") this.map.drawBackdrop(contours);
    this.supply.check();
  }

  redraw() {
    if (!this.look) return;
    this.pixels = this.scene.runs.map((run) => pixelsOf(run.points, this.map.frame));
    this.drawInPanel = null;
    this.drawStill();
    this.drawHandles();
    this.drawMoment();
    this.drawPanel();
  }

  /** The pixels of the starts and of the word beside each. */
  get startPixels() {
    const { frame } = this.map;
    const starts = this.scene.starts.map((start) => frame.place(...start));
    return starts.flatMap((at) => [at, ...pixelsOfName(placeBeside(at, "start", frame), "start", frame.size)]);
  }

  /** The pixels that names keep clear of. Most pictures have no name to place. */
  get busy() {
    return (this.pixels.busy ??= [...this.pixels.flatMap(busyPixels), ...this.startPixels]);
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
    const { conceal } = this.state;
    if (!bar.toggleAttribute("hidden", this.state.view !== "basins" || conceal || basins?.progress === 1)) bar.value = basins?.progress ?? 0;
    const whole = (pixels, r) => routeOf(this.scene.runs[r], pixels.length - 1).map((i) => pixels[i]);
    const ghost = (pixels, r) => stroke(polyline(whole(pixels, r), box), colourOf(theme, this.scene.runs[r].colour), 1.5, { opacity: 0.35 });
    // The cut passes through the point that the first method reaches.
    const cut = conceal ? this.scene.held && "a cut through f" : (basins ?? this.scene).held;
    const central = !conceal && !basins && this.scene.central;
    const minimised = this.round ? (figureOfRound(this.scene.rounds, this.round) ?? figureOfRound(this.supply.get("rounds"), this.round)) : null;
    const floor = minimised ? minimised.data.length > 1 : this.scene.floor;
    const notes = [[minimised?.name, theme.ink], [central ? "┅ central path" : "", theme.ink], [floor && !basins ? "━ ravine floor" : "", theme.floor], [this.scene.zeros && !basins ? "━ an equation holds" : "", theme.ink], [cut, theme.ink]].filter(([text]) => text);
    this.ghosted = this.player.cursor !== null;
    this.names = [];
    const markup =
      (basins ? drawBasins(basins, frame) : drawStationary(conceal ? [] : this.scene.stationary, frame)) +
      (this.scene.feasible.length ? drawFeasible(this.scene.feasible, frame, this.busy, this.names) : "") +
      (central ? stroke(polyline(pixelsOf(central, frame), box), theme.ink, 3.5, { "stroke-dasharray": "0.1 7", class: "rw-central" }) : "") +
      (this.ghosted && !conceal ? this.pixels.map(ghost).join("") : "") +
      notes.map(([text, fill], i) => label([box.left + 6, box.bottom - 7 - 1.25 * size * i], text, theme, { fill })).join("");
    setMarkup(this.map.still, markup);
  }

  drawPanel() {
    const [host, { panel, against, conceal }, { moment, scene, look }] = [this.$(".rw-side"), this.state, this];
    const data = scene.side?.[panel] ?? this.supply.get("panel", `${this.scene.serial} ${panel}`);
    const counts = scene.runs.map((run, r) => run.n_starts + moment.progress[r].iterations);
    const soFar = (cut, whole) => (conceal ? cut(whole, counts) : whole);
    this.panelPhase = this.phaseOf(moment);
    const whole = panel in QUANTITIES && (panel === "error" ? scene.errors : data)?.[against];
    const errors = whole && soFar(chartSoFar, whole);
    if (errors) this.drawInPanel = errorPanel(host, this.state.log_log ? onLogAxes(errors) : errors, scene, look, Boolean(moment.event));
    else if (data?.error) this.drawInPanel = reportPanel(host, soFar(questionsOf, { note: data.error }), scene, look);
    else if (data && panel === "fit") this.drawInPanel = fitPanel(host, data, scene, look);
    else if (data && panel === "constraints") this.drawInPanel = constraintsPanel(host, data, look, conceal ? counts : null);
    else if (data && panel === "steps") this.drawInPanel = stepsPanel(host, soFar(stepsSoFar, data), scene, look);
    else if (data) this.drawInPanel = reportPanel(host, soFar(questionsOf, data), scene, look);
    else this.drawInPanel = null; // the last picture stays, dimmed, for the moment until the next comes
    host.figure = whole || data;
    host.classList.toggle("rw-stale", !this.drawInPanel);
    this.drawInPanel?.(moment, this.drawingOf(moment.event));
  }

  /** What stands still in a panel is drawn again when this changes. */
  phaseOf({ event, progress }) {
    return `${!event} ${this.state.conceal && progress.map(({ iterations }) => iterations)}`;
  }

  drawingOf(event) {
    if (!event) return null;
    for (const source of [this.held("moves")?.runs[event.run], this.scene.runs[event.run].opening]) {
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
    const phase = this.round && `${this.round} ${!this.player.frameRequest}`;
    if (phase && phase !== this.roundPhase) {
      this.drawStill();
      this.showContours();
    }
    this.roundPhase = phase;
    const { runs, balances, feasible } = this.scene;
    const { frame } = this.map;
    const { moment } = this;
    const { progress, event, fraction } = moment;
    const drawing = this.drawingOf(event);
    const path = (run, r) => drawPath(run, this.pixels[r], progress[r].moves, r === event?.run ? fraction : 1, frame, this.state.view === "basins");
    const balance = event ? fraction === 1 && drawing?.balance : balances[Number(moment.atRest)];
    const markup =
      (balance ? drawActive(balance, feasible, frame) : "") +
      (drawing ? drawConstruction(drawing, frame, runs[event.run].colour, this.busy) : "") +
      (balance ? drawForces(balance, frame, [...this.names, ...this.startPixels]) : "") +
      runs.map(path).reverse().join("") +
      (drawing ? drawDots(drawing, frame, this.busy) : "");
    setMarkup(this.map.moving, markup);
    const surface = this.state.view === "surface" && this.supply.get("surface");
    if (surface && !surface.error) this.surface.draw(surface, this.scene, progress, frame, this.surface.camera ?? this.state.camera);
    if (this.drawInPanel && this.panelPhase !== this.phaseOf(moment)) this.drawPanel();
    else this.drawInPanel?.(moment, drawing);

    const done = this.player.cursor === null ? this.events.length : Math.ceil(this.player.cursor);
    const { conceal } = this.state;
    Object.assign(this.$("input[type=range]"), { max: conceal ? done : this.events.length, value: done });
    setText(this.$("output"), conceal ? `move ${done}` : `move ${done} of ${this.events.length}`);
    setText(this.$(".rw-caption"), this.caption(moment, drawing));
  }

  caption({ event, atRest }, drawing) {
    const { runs, verdict, outcome, start_caption } = this.scene;
    const basins = atRest && this.held("basins");
    if (atRest) return basins ? basinCaption(basins, runs[0].name, outcome) : `${verdict} ${(this.held("proof") ?? this.scene).proof ?? ""}`.trim();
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
    if (!this.scene || event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter")) return;
    const action = KEYS[event.key];
    const onButton = event.target.matches(event.key === "Enter" ? "button" : "button:not([data-action=step], [data-action=back])");
    // JupyterLab gets the keys that neither the stage nor the focused element has a use for.
    if ((onButton && [" ", "Enter"].includes(event.key)) || event.target.matches(".rw-line-of-code")) return event.stopPropagation();
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    this.act(action);
  }

  /** Keep one position on its way to Python, and send the newest when that one is answered. */
  moveStart(index, point) {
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
    this.ahead.showLatest();
    this.startAnswered();
    this.drawHandles();
  }

  more() {
    this.$("[data-action=more]").textContent = explorerOf(this.root).classList.toggle("rw-more") ? "Less" : "More";
    this.layOut();
  }

  async fullScreen() {
    const explorer = explorerOf(this.root);
    await (document.fullscreenElement === explorer ? document.exitFullscreen() : explorer.requestFullscreen());
    this.root.focus({ preventScroll: true });
  }

  quantity() {
    const names = Object.keys(QUANTITIES);
    this.clicked({ panel: names[(names.indexOf(this.state.panel) + 1) % names.length] });
  }

  logLog() {
    this.state.log_log = !this.state.log_log;
    this.layOut();
    this.report();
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
  backdrop = () => plotAsSvg(this.state.view === "surface" ? this.surface.host : this.map.plot, this.Plotly);
  picture = async () => viewAsSvg(this.root, this.look, await this.backdrop());

  /** The picture, if all of it has come. In a hurry, a coarse basin map will do. */
  pose(hurried) {
    this.posing = true;
    this.supply.check();
    const lacks = ({ what, key, paused }) => {
      const data = this.supply.get(what, key);
      return !paused && (what !== "moves" || this.player.cursor) && (!data || (data.progress < 1 && !hurried));
    };
    if (!this.look || this.wants().some(lacks) || this.surface.busy) return null;
    this.drawPanel();
    return this.picture();
  }

  destroy() {
    cancelAnimationFrame(this.player.frameRequest);
    clearTimeout(this.reportTimer);
    for (const part of [this.ahead, this.supply, this.map, this.surface]) part.destroy();
  }
}
