// Caches the scenes that Python has made for the sliders' other notches, and shows one the moment
// that its slider gets there. Python still hears of the move, and its own scene follows.
import { sketchOf } from "./sketch.js";

const MOST_CACHED_BYTES = 16e6;
const HEAD_START_MS = 30;

/**
 * @typedef {{ id: string, number: number, value: number, scene: any, size: number, window?: string, round?: number }} Notch
 * @typedef {{ get(name: string): any, on(event: string, action: () => void): void, off(event: string, action: () => void): void }} Model
 */

/** A slider's value comes back from the page a little rounded. @type {(a: any, b: any) => boolean} */
const sameValue = (a, b) => a === b || (typeof a === "number" && Math.abs(a - b) <= 1e-6 * Math.max(Math.abs(a), Math.abs(b)));

/** @type {WeakSet<Model>} */
const delayed = new WeakSet();

/**
 * Tell Python of a slider's move a little later, or the server and the kernel take the processor from the paint.
 * ipywidgets keeps a change back while a message is under way, so this counts one more for a while.
 * @param {any} model
 */
function delayMessage(model) {
  if (delayed.has(model) || !(model._handle_status && model._pending_msgs >= 0)) return;
  delayed.add(model);
  model._pending_msgs += 1;
  setTimeout(() => delayed.delete(model) && model._handle_status({ content: { execution_state: "idle" } }), HEAD_START_MS);
}

export class Ahead {
  /** @type {Notch[]} Oldest first. Each is good while no control but its own slider has changed. */
  notches = [];
  /** @type {Record<string, any>} How Python last knew the controls to stand, by their widgets' ids. */
  known = {};
  /** @type {Map<string, Model>} */
  models = new Map();
  /** @type {any} The last scene from Python. */
  latest;
  /** @type {Notch | undefined} The one on show, while Python has yet to catch up with it. */
  shown;
  received = 0;
  serial = 0;
  dragging = false;

  /** @param {import("./stage.js").Stage} stage @param {((id: string) => Promise<Model>) | undefined} modelOf */
  constructor(stage, modelOf) {
    this.stage = stage;
    this.modelOf = modelOf;
    for (const name of ["gotpointercapture", "lostpointercapture"]) {
      stage.root.addEventListener(name, () => {
        this.dragging = name === "gotpointercapture";
        stage.supply.touch();
      });
    }
  }

  /** Take Python's scene. Its `slid` names the slider that led to it, if one did. @param {any} scene */
  receive(scene) {
    const [id, value] = scene.slid ?? [];
    this.notches = this.notches.filter((notch) => notch.id === id);
    this.known = id in this.known ? { ...this.known, [id]: value } : {};
    // Python's scene has neither panel nor contours, and those made ahead for it are still good.
    const same = this.notches.find((notch) => notch.scene && sameValue(notch.value, value));
    this.latest = same ? { ...scene, side: same.scene.side, rounds: same.scene.rounds, contours: this.contoursOf(same) } : scene;
    this.received += 1;
    this.choose();
  }

  /** Take what follows a scene that promised `more`. @param {any} parts */
  complete({ side, window, rounds, contours }) {
    const { latest, stage } = this;
    latest.more = false;
    latest.side = { ...side, ...latest.side };
    if (String(window) === String(stage.zoom.window)) {
      latest.rounds ??= rounds;
      latest.contours ||= contours;
    }
    if (stage.scene !== latest) return;
    stage.redraw();
    stage.showContours();
    stage.supply.check();
  }

  /** Show whichever scene belongs to the controls as they stand in the page. */
  choose = () => {
    const now = (/** @type {string} */ id) => this.models.get(id)?.get("index") ?? this.models.get(id)?.get("value");
    const moved = Object.keys(this.known).filter((id) => this.models.has(id) && !sameValue(now(id), this.known[id]));
    const fits = (/** @type {Notch} */ { id, value, scene }) => scene && id === moved[0] && sameValue(value, now(id));
    const notch = moved.length === 1 && !this.stage.dragged ? this.notches.find(fits) : undefined;
    if (notch) this.showCached(notch);
    // Python's scene may be for a notch that the slider has passed: the path must not jump back.
    else if (!(moved.length && this.shown && this.latest.slid)) this.showLatest();
  };

  showLatest() {
    this.shown = undefined;
    if (this.stage.scene !== this.latest) this.stage.show(this.latest);
  }

  /** @param {Notch} notch */
  showCached(notch) {
    if (notch === this.shown) return;
    this.shown = notch;
    delayMessage(this.models.get(notch.id));
    const name = `cached ${++this.serial}`;
    const contours = this.contoursOf(notch);
    this.stage.show({
      ...this.latest,
      rounds: null,
      ...notch.scene,
      contours,
      serial: name,
      basins: name,
      backdrop: contours ? name : this.latest.backdrop,
    });
  }

  /** @param {Notch} notch */
  contoursOf = (notch) => notch.window === String(this.stage.zoom.window) && notch.scene.contours;

  /** What to ask Python for next, as `Supply` takes it. @param {number[][]} window */
  want(window) {
    const { supply, inSight, player } = this.stage;
    const { panel } = this.stage.state;
    const key = `${this.received} ${window} ${panel} ${this.stage.round}`;
    const round = this.stage.round;
    const fits = (/** @type {Notch} */ { scene, ...made }) => made.round === round && (!(scene?.contours || round) || made.window === String(window));
    this.notches = this.notches.filter(fits);
    const have = this.notches.map(({ id, number, scene }) => [id, number, !scene || panel === "error" || panel in scene.side]);
    const paused = !this.modelOf || !inSight || document.hidden || this.dragging || Boolean(player.frameRequest);
    return { what: "ahead", key, patience: 450, paused, args: { window, panel, round, have, progress: supply.get("ahead", key)?.progress ?? 0 } };
  }

  /** @param {{ notches: Notch[], controls: Record<string, any>, window: number[][], round: number, progress: number }} answer */
  keep({ notches, controls, window, round, progress }) {
    this.notches = this.notches.filter((old) => !notches.some(({ id, number }) => id === old.id && number === old.number));
    for (const notch of notches.filter(({ scene }) => scene?.contours)) {
      const { lines, shade } = sketchOf(notch.scene.contours, this.stage.map.frame);
      notch.size += lines.length + (shade?.image.data.length ?? 0);
    }
    this.notches.push(...notches.map((notch) => ({ ...notch, window: String(window), round })));
    while (this.notches.reduce((sum, { size }) => sum + size, 0) > MOST_CACHED_BYTES) this.notches.shift();
    if (!notches.length && progress < 1) this.stage.supply.touch(); // a cell is running: ask again later
    this.watch(controls);
  }

  /** @param {Record<string, any>} controls */
  async watch(controls) {
    this.known = controls;
    for (const [id, model] of this.models) {
      if (id in controls) continue;
      model.off("change", this.choose);
      this.models.delete(id);
    }
    for (const id of Object.keys(controls).filter((id) => !this.models.has(id))) {
      const model = await this.modelOf?.(id).catch(() => undefined);
      if (!model || this.models.has(id) || !(id in this.known)) continue;
      this.models.set(id, model);
      model.on("change", this.choose);
    }
  }

  destroy() {
    this.watch({});
  }
}
