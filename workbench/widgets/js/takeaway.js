// The buttons that take something away: a picture, a video, the table, or the line of Python.
import { download, onCanvas } from "./save.js";
import { record } from "./video.js";

export class Takeaway {
  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  svg = async () => download("workbench.svg", await this.stage.picture());
  png = async () => (await onCanvas(await this.stage.picture(), 2)).toBlob((blob) => download("workbench.png", blob));
  csv = () => this.stage.ask("csv");

  /** Play from the start, and record that until it ends or is paused. */
  async video() {
    if (this.recording) return;
    const { player, state, $ } = this.stage;
    this.recording = true;
    $("[data-action=video]").textContent = "Recording";
    try {
      player.rewind();
      const backdrop = state.view === "surface" ? null : await this.stage.backdrop(); // a surface holds the paths too
      const playing = () => Boolean(player.frameRequest || player.wantsToPlay);
      const film = await record(
        async () => onCanvas(await this.stage.picture(backdrop), 1.5),
        () => player.play(),
        playing,
      );
      download(`workbench.${film.type.includes("mp4") ? "mp4" : "webm"}`, film);
    } finally {
      this.recording = false;
      $("[data-action=video]").textContent = "Video";
    }
  }

  code() {
    this.stage.report(true);
    this.stage.ask("code");
  }

  /** @param {string} text */
  showCode(text) {
    const field = Object.assign(this.stage.$(".rw-line-of-code"), { value: text, hidden: false });
    field.select();
    const say = (/** @type {string} */ word) => Object.assign(this.stage.$("[data-action=code]"), { textContent: word });
    navigator.clipboard?.writeText(text).then(
      () => say("Copied") && setTimeout(say, 2000, "Python"),
      () => {},
    );
  }
}
