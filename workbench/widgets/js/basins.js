// The basin map: a colour for the point reached, a shade for the cost, and hatching for failure.
import { beside } from "./overlay.js";
import { circle, inside, tag } from "./svg.js";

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

// The palette's hues that differ at any shade come first, then some of Paul Tol's muted colours.
const COLOURS = [1, 2, 6, 4, "#5544aa", "#882255", "#999933", "#777777", "#8c5a2b", 5, 0, "#ddcc77"];

function basinColour(theme, limit) {
  const colour = COLOURS[limit % COLOURS.length];
  return theme.palette[colour] ?? colour;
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

export function basinCaption({ cost_range: range }, method, outcome) {
  const shade = range ? ` Shade: its cost, from ${Math.round(range[0])} (faint) to ${Math.round(range[1])}.` : "";
  return `Colour: the point that ${method} reaches.${shade} Hatched: failure. From this start: ${outcome}. Click to try another.`;
}
