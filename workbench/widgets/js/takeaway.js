// The buttons that take something away: a picture, the table, or the line of Python.
import { asPng, download } from "./save.js";

export class Takeaway {
  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  svg = async () => download("workbench.svg", await this.stage.picture());
  png = async () => download("workbench.png", await asPng(await this.stage.picture()));
  csv = () => this.stage.ask("csv");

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
