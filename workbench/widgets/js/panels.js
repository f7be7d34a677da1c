// The right half of the stage: errors and the slice, the algorithm's lines, or a panel from Python.
import { drawChart, sliceChart } from "./chart.js";
import { circle, escapeText, partsOf, setMarkup, stroke } from "./svg.js";
import { colourOf } from "./theme.js";

export function chartElement(chart, width, height, { theme, size }) {
  return `<svg class="rw-chart" width="${width}" height="${height}">${drawChart(chart, width, height, theme, size).svg}</svg>`;
}

/** Make the horizontal axis logarithmic too. The start, at 0, has no place on it. */
export function onLogAxes(chart) {
  const series = chart.series.map((one) => ({ ...one, x: one.x.map(Math.log10) }));
  return { ...chart, series, x_log: true, x_reach: chart.x_reach && Math.log10(chart.x_reach) };
}

/** Each panel draws what stands still into `host`, and returns the function that draws a moment. */
export function errorPanel(host, chart, scene, look, stepping) {
  const { width, height, theme, size } = look;
  const share = scene.runs[0].opening?.moves[0]?.slice?.acceptable ? 0.4 : 0.55; // a search's slice has more to show
  const upper = Math.round(height * (stepping && scene.runs.length <= 2 ? share : 1));
  const { svg, place, box } = drawChart(chart, width, upper, theme, size);
  const [still, cursor, slice] = partsOf(host, `<svg class="rw-chart" width="${width}" height="${upper}"></svg>
    <svg class="rw-cursor" width="${width}" height="${upper}"></svg>
    <svg class="rw-chart rw-slice" width="${width}" height="${height - upper}"></svg>`);
  setMarkup(still, svg);
  let sliced;
  return ({ progress, event, atRest }, drawing) => {
    const mark = ({ x, y, colour }, r) => {
      const row = scene.runs[r].n_starts - 1 + progress[r].iterations;
      const at = place(x[row], y[row]);
      const rule = r === event?.run ? stroke(`M${at[0]},${box.top}V${box.bottom}`, theme.muted, 1) : "";
      return rule + circle(at, 6, colourOf(theme, colour), theme.ink);
    };
    setMarkup(cursor, atRest ? "" : chart.series.map(mark).join(""));
    if (sliced === drawing || upper === height) return;
    sliced = drawing;
    const cut = drawing?.slice && sliceChart(drawing.slice, drawing.values, scene.runs[event.run].colour, scene.runs[event.run].iterations[event.move]);
    setMarkup(slice, cut ? drawChart(cut, width, height - upper, theme, size).svg : "");
  };
}

/** Light some children and bring the last into view, without scrolling the notebook. */
function light(scroller, elements) {
  for (const old of scroller.querySelectorAll(".rw-lit")) old.classList.remove("rw-lit");
  for (const lit of elements) lit?.classList.add("rw-lit");
  const element = elements.at(-1);
  if (!element) return;
  const offset = element.getBoundingClientRect().top - scroller.getBoundingClientRect().top;
  scroller.scrollTop += offset - (scroller.clientHeight - element.offsetHeight) * 0.6;
}

/** List an algorithm or a function's source, in type small enough for its longest line. */
function list(box, [kind, lines], look) {
  const [listed] = partsOf(box, `<div class="rw-lines rw-${kind}">${lines.map((line) => `<div>${line || " "}</div>`).join("")}</div>`);
  if (listed.look === look) return;
  Object.assign(listed, { look, style: "" });
  const fits = Math.min(listed.clientWidth / listed.scrollWidth, kind === "algorithm" ? listed.clientHeight / listed.scrollHeight : 1);
  if (fits < 1) listed.style.fontSize = `${Math.max(0.6, 0.97 * fits)}em`;
}

export function stepsPanel(host, { runs, listings }, scene, look) {
  const [whose, code, table] = partsOf(host, `<b class="rw-whose" hidden></b><div class="rw-code"></div><div class="rw-table"></div>`);
  const row = (cells, name) => `<tr>${cells.map((cell) => `<${name}>${escapeText(cell)}</${name}>`).join("")}</tr>`;
  let shownCode, shownRows;
  return ({ progress, event: shown, atRest }) => {
    const event = atRest && progress[0].moves ? { run: 0, move: progress[0].moves - 1 } : shown;
    const r = event?.run ?? 0;
    const { columns, rows, places } = runs[r];
    Object.assign(whose, { textContent: scene.runs[r].name, hidden: runs.length === 1 }).style.color = colourOf(look.theme, scene.runs[r].colour);
    const [listing, lit] = places[Math.min(Math.max(event?.move ?? 0, 0), places.length - 1)];
    if (shownCode !== listing) list(code, listings[(shownCode = listing)], look);
    light(code.firstChild, event ? [code.firstChild.children[lit]] : []);

    const current = Math.min(scene.runs[r].n_starts - 1 + progress[r].iterations, rows.length - 1);
    const first = Math.max(0, 20 * Math.floor(current / 20) - 20);
    if (shownRows !== `${r} ${first}`) {
      shownRows = `${r} ${first}`;
      const body = rows.slice(first, first + 60).map((cells) => row(cells, "td"));
      setMarkup(table, `<table><thead>${row(columns, "th")}</thead><tbody>${body.join("")}</tbody></table>`);
    }
    light(table, [table.querySelector("tbody").children[current - first]]);
  };
}

/** A chart under a few lines of text: a theorem's hypotheses, or a note on how to read it. */
export function reportPanel(host, { title, checks = [], note, chart, concealed }, scene, look) {
  const check = ({ text, value, holds, evidence = "" }) =>
    `<tr class="${holds ? "rw-holds" : concealed ? "" : "rw-fails"}"><td>${holds ? "✓" : concealed ? "?" : "✗"}</td><td>${escapeText(text)}</td>
     <td>${escapeText(value)} <i>${escapeText(evidence)}</i></td></tr>`;
  const [words, picture] = partsOf(host, `<div class="rw-report"></div><div></div>`);
  setMarkup(words, `${title ? `<b>${escapeText(title)}</b>` : ""}
    <table>${checks.map(check).join("")}</table><div class="rw-note">${escapeText(note ?? "")}</div>`);
  const fill = (taken) => setMarkup(picture, chart ? chartElement(chart, look.width, Math.max(look.height - (words.taken = taken), 130), look) : "");
  // Measuring now would lay the page out twice, and the words seldom change their height.
  fill(words.taken ?? words.offsetHeight);
  cancelAnimationFrame(words.check);
  words.check = requestAnimationFrame(() => words.offsetHeight === words.taken || fill(words.offsetHeight));
  return () => {};
}
