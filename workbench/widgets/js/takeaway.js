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
    const button = this.stage.$("[data-action=video]");
    if (button.textContent !== "Video") return;
    button.textContent = "Recording";
    try {
      const film = await record(this.stage);
      download(`workbench.${film.type.includes("mp4") ? "mp4" : "webm"}`, film);
    } finally {
      button.textContent = "Video";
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
