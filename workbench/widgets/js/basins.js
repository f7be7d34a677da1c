// The basin map: a colour for the point reached, a shade for the cost, and hatching for failure.
import { beside } from "./overlay.js";
import { circle, inside, tag } from "./svg.js";
import { colourOf } from "./theme.js";

const CELL = 6;
const [FAILED, UNDEFINED] = [-1, -2];

function basinImage({ reached, cost, cost_range, columns }, theme) {
  const rows = reached.length / columns;
  const tall = rows > 1 ? CELL : 64 * CELL;
  const canvas = Object.assign(document.createElement("canvas"), { width: columns * CELL, height: rows * tall });
  const pen = canvas.getContext("2d");
  pen.fillStyle = theme.paper;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  const [cheap, dear] = (cost_range ?? [1, 1]).map((value) => Math.log(value + 1));
  const hatching = new Path2D();
  reached.forEach((limit, i) => {
    const [x, y] = [(i % columns) * CELL, (rows - 1 - Math.floor(i / columns)) * tall];
    for (let top = y; limit === FAILED && top < y + tall; top += CELL) {
      hatching.moveTo(x, top + CELL);
      hatching.lineTo(x + CELL, top);
    }
    if (limit === FAILED || limit === UNDEFINED) return;
    const share = dear > cheap ? (Math.log(cost[i] + 1) - cheap) / (dear - cheap) : 0.3;
    pen.globalAlpha = 0.25 + 0.7 * Math.min(Math.max(share, 0), 1);
    pen.fillStyle = basinColour(theme, limit);
    pen.fillRect(x, y, CELL, tall);
  });
  Object.assign(pen, { globalAlpha: 1, strokeStyle: theme.muted }).stroke(hatching);
  return canvas.toDataURL();
}

// Beyond the palette come some of Paul Tol's muted colours. The marked points tell them apart.
const MORE_COLOURS = ["#5544aa", "#999933", "#882255", "#7fcfc0", "#777777", "#ddcc77"];

function basinColour(theme, limit) {
  return limit % 12 < 6 ? colourOf(theme, [1, 2, 6, 4, 5, 0][limit % 6]) : MORE_COLOURS[limit % 6];
}

export function drawBasins(basins, frame) {
  const [[left, right], [bottom, top]] = basins.window;
  const [[x, y], [x2, y2]] = [frame.place(left, top), frame.place(right, bottom)];
  const href = basinImage(basins, frame.theme);
  const image = tag("image", { x, y, width: x2 - x, height: y2 - y, href, preserveAspectRatio: "none", opacity: 0.88, class: "rw-basins" });
  const limits = basins.limits.map((limit, i) => {
    const at = frame.place(...limit.at);
    if (!inside(at, frame.box)) return "";
    return circle(at, 7, basinColour(frame.theme, i), frame.theme.ink) + beside(at, limit.kind, frame, 9, frame.size + 4);
  });
  return image + limits.join("");
}

export function basinCaption({ cost_range: range }, method) {
  const shade = range ? ` Stronger: dearer, from ${range.map(Math.round).join(" to ")} evaluations.` : "";
  return `Colour: the point that ${method} reaches.${shade} Hatched: it fails. Click to run from anywhere.`;
}
