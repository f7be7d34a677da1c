// What the panels may show while an explorer conceals: only what has happened so far.

/** @typedef {{ x: Float64Array, y: Float64Array }} Series */

/**
 * The error chart, cut off at each run's last finished iteration. Its axes follow what is left.
 * @param {{ series: Series[] }} chart
 * @param {number[]} counts How many points each run has so far.
 */
export function chartSoFar(chart, counts) {
  const series = chart.series.map((one, r) => ({ ...one, x: one.x.slice(0, counts[r]), y: one.y.slice(0, counts[r]) }));
  return { ...chart, series, x_reach: series[0].x[0] + 5 };
}

/** @param {{ runs: { rows: string[][] }[] }} steps @param {number[]} counts */
export function stepsSoFar(steps, counts) {
  return { ...steps, runs: steps.runs.map((run, r) => ({ ...run, rows: run.rows.slice(0, counts[r]) })) };
}

/** A report's questions without their answers. @param {{ title?: string, checks?: { text: string }[] }} report */
export function questionsOf({ title, checks = [] }) {
  return { title, checks: checks.map(({ text }) => ({ text, value: "" })), note: "Hidden until Reveal.", concealed: true };
}
