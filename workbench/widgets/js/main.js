// Where messages from Python, or from the data in a saved page, meet the stage.
import { dress, warnOfLostKernel } from "./layout.js";
import { chartElement } from "./panels.js";
import { download, viewAsSvg } from "./save.js";
import { Stage } from "./stage.js";
import { takeStill } from "./still.js";

/** A message is JSON in the first buffer, in which { $: k } stands for the floats in buffer k. */
export function decode(buffers) {
  const floats = ({ buffer, byteOffset, byteLength }) => new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));
  return JSON.parse(new TextDecoder().decode(buffers[0]), (_, value) => (value?.$ ? floats(buffers[value.$]) : value));
}

function plainChart(root, chart) {
  root.classList.add("rw-stage", "rw-lone", "mathjax_ignore");
  return {
    layOut() {
      const { theme, size, fills } = dress(root);
      const look = { theme, size: size + 1 };
      root.innerHTML = chartElement(chart, Math.min(root.clientWidth, 56 * look.size), fills ? root.clientHeight : 23 * look.size, look);
    },
    pose: () => viewAsSvg(root, dress(root)),
    destroy() {},
  };
}

export function mount(el, Plotly, send, modelOf = undefined) {
  let root = document.createElement("div");
  let shown, room, still;
  const roomNow = () => `${root?.clientWidth} ${root?.closest(".rw-fills") && root.clientHeight}`;
  // The scene may be asked for before the kernel's connection is back after a reload.
  const greet = () => send({ type: "hello" });
  const greeter = setInterval(greet, 3000);
  const layOut = () => {
    shown?.layOut();
    room = roomNow();
  };
  // A frame later, because JupyterLab hides everything while it changes its theme.
  const layOutSoon = () => requestAnimationFrame(layOut);
  const resized = new ResizeObserver(() => room !== roomNow() && layOutSoon());
  const rethemed = new MutationObserver(layOutSoon);
  const sighted = new IntersectionObserver((entries) => shown?.cameIntoSight?.(entries.at(-1).isIntersecting));
  const first = (make) => {
    if (shown) return;
    clearInterval(greeter);
    el.replaceChildren(root);
    shown = make();
    room = roomNow();
    resized.observe(root);
    sighted.observe(root);
    for (const name of ["resize", "fullscreenchange"]) addEventListener(name, layOutSoon);
    rethemed.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  };
  const mine = (data) => data.view === shown?.supply.view;
  const handlers = {
    scene(scene) {
      first(() => new Stage(root, Plotly, send, modelOf));
      shown.ahead.receive(scene);
    },
    rest: (parts) => shown?.ahead.complete(parts),
    chart(chart) {
      first(() => plainChart(root, chart));
      layOut();
    },
    supplied: (data) => shown?.supply.receive(data),
    // Only JupyterLab and Notebook 7 can hide the picture while the widget lives.
    sit() {
      if (document.querySelector(".jp-NotebookPanel") && !el.matches(".rw-studio")) still ??= takeStill(Plotly, send);
    },
    refused: () => shown?.refused(),
    csv: (data) => mine(data) && download("workbench.csv", new Blob(["\ufeff", data.text], { type: "text/csv" })),
    code: (data) => mine(data) && shown.takeaway.showCode(data.text),
  };
  greet();
  return {
    handle: (type, data) => handlers[type](data),
    receive({ type }, buffers) {
      still?.receive({ type }, buffers);
      handlers[type]?.(decode(buffers));
    },
    warn: (gone) => root && warnOfLostKernel(root, gone),
    pose: (hurried) => shown?.pose(hurried),
    destroy() {
      clearInterval(greeter);
      for (const observer of [resized, rethemed, sighted]) observer.disconnect();
      for (const name of ["resize", "fullscreenchange"]) removeEventListener(name, layOutSoon);
      shown?.destroy();
      still?.destroy();
      shown = still = root = el = null; // JupyterLab holds on to the observers
    },
  };
}
