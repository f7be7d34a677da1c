// Playing and stepping through the moves.
import { pace } from "./timeline.js";

export class Player {
  /** @type {number | null} The moves made, with a fraction during one; null at rest. */
  cursor = null;
  frameRequest = 0;
  wantsToPlay = false;

  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  play() {
    if (this.frameRequest) return this.goTo(Math.ceil(this.cursor ?? 0));
    this.wantsToPlay = !this.stage.supply.get("moves", this.stage.scene.serial);
    if (this.wantsToPlay) return this.stage.supply.check();
    this.cursor = this.cursor === null || this.cursor >= this.stage.events.length ? 0 : this.cursor;
    this.stage.$("[data-action=play]").textContent = "Pause";
    /** @type {number | undefined} */
    let before;
    const advance = (/** @type {number} */ now) => {
      const total = this.stage.events.length;
      if (this.cursor !== null)
        this.cursor += (Math.min(now - (before ?? now), 100) / 1000) * pace(this.cursor, this.stage.state.conceal ? 0 : total);
      before = now;
      if (this.cursor === null || this.cursor >= total) return this.finish();
      this.frameRequest = requestAnimationFrame(advance);
      this.stage.drawMoment();
    };
    this.frameRequest = requestAnimationFrame(advance);
  }

  /** Stand after this many moves. Past the last one comes the verdict, and nothing stays concealed. @param {number} moves */
  goTo(moves) {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    this.wantsToPlay = false;
    this.stage.$("[data-action=play]").textContent = "Play";
    this.cursor = moves > this.stage.events.length ? null : Math.max(moves, 0);
    const reveals = this.cursor === null && this.stage.state.conceal;
    if (reveals) {
      this.stage.state.conceal = false;
      this.stage.layOut();
    } else this.stage.drawMoment();
    this.stage.supply.check();
    this.stage.report(reveals);
  }

  /** The end of the bar is the verdict. @param {number} moves */
  scrub = (moves) => this.goTo(moves < this.stage.events.length ? moves : Infinity);
  step = () => this.goTo(this.cursor === null ? 1 : Math.floor(this.cursor) + 1);
  back = () => this.goTo(this.cursor === null ? this.stage.events.length : Math.ceil(this.cursor) - 1);
  rewind = () => this.goTo(0);
  finish = () => this.goTo(Infinity);
}
