// Choosing the part of the plane that is shown.

export class Zoom {
  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  /** @param {number[][] | null} window Null is the first view. */
  zoomTo(window, finished = true) {
    const usable = (/** @type {number[]} */ [low, high]) => high - low > 1e-13 * Math.max(Math.abs(low), Math.abs(high), 1e-20) && high - low < 1e30;
    if (!window || window.every(usable)) this.stage.state.window = window;
    this.stage.reframe();
    if (!finished) return;
    this.stage.redrawBackdrop();
    this.stage.report();
  }

  /** @param {number} factor @param {Float64Array | null} [centre] */
  zoomBy(factor, centre) {
    /** @type {(span: number[], i: number) => number[]} */
    const around = ([low, high], i) => [-1, 1].map((side) => (centre?.[i] ?? (low + high) / 2) + (side * factor * (high - low)) / 2);
    this.zoomTo(this.window.map(around));
  }

  /** @returns {number[][]} */
  get window() {
    return this.stage.map.frame?.window;
  }

  zoomIn() {
    const { event, progress } = this.stage.moment;
    const r = event?.run ?? 0;
    const head = this.stage.scene.runs[r].points.subarray(2 * progress[r].moves);
    const inView = this.window.every(([low, high], i) => head[i] > low && head[i] < high);
    this.zoomBy(1 / 2.5, inView ? head : null);
  }

  zoomOut = () => this.zoomBy(2.5);
  reset = () => this.zoomTo(null);

  fit() {
    /** @type {{ starts: number[][], runs: { points: Float64Array }[] }} */
    const { starts, runs } = this.stage.scene;
    const { progress } = this.stage.moment;
    const paths = runs.map(({ points }, r) => (this.stage.state.conceal ? points.subarray(0, 2 * progress[r].moves + 2) : points));
    const range = (/** @type {number} */ i) => {
      const all = [...starts.map((start) => start[i]), ...paths.flatMap((points) => [...points.filter((_, k) => k % 2 === i)])];
      const finite = all.filter(Number.isFinite);
      const [low, high] = [Math.min, Math.max].map((pick) => finite.reduce((a, b) => pick(a, b)));
      const margin = 0.12 * (high - low) || 1;
      return [low - margin, high + margin];
    };
    this.zoomTo([range(0), range(1)]);
  }
}
