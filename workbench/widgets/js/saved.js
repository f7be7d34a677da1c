// A page with no Python: its own data answer what Python would be asked.
import { bytesOf } from "./basins.js";
import { decode, mount } from "./main.js";

/** A piece is a message's buffers, joined and compressed, and then their lengths. @param {string} piece */
async function unpack(piece) {
  const [packed, ...lengths] = piece.split(" ");
  const bytes = await new Response(new Blob([bytesOf(packed)]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  let end = 0;
  return decode(
    lengths.map(Number).map((length) => {
      end += length;
      return new Uint8Array(bytes, end - length, length);
    }),
  );
}

/** @param {Element} block @param {object} Plotly Empty until `loaded`. @param {Promise<unknown>} loaded */
function mountSaved(block, Plotly, loaded) {
  const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (block.querySelector(selector));
  /** @type {{ answers: Record<string, Record<string, number>>, pieces: string[] }} */
  const { answers, pieces } = JSON.parse(part("script").textContent);
  /** @type {Promise<any>[]} */
  const unpacked = [];
  const read = (/** @type {number} */ number) => (unpacked[number] ??= unpack(pieces[number]));
  const sliders = [...block.querySelectorAll("input")];
  const listed = (/** @type {HTMLInputElement} */ slider, /** @type {string} */ name) => slider.dataset[name]?.split(" ")[+slider.value] ?? "";
  const place = () => sliders.map((slider) => listed(slider, "notches")).join();
  let shown = answers[place()];

  async function show() {
    const serial = place();
    const here = answers[serial];
    if ("chart" in here) return view.handle("chart", await read(here.chart));
    const [scene, contours, refusal] = await Promise.all([here.scene, here.contours, here.refusal].map((number) => number >= 0 && read(number)));
    if (serial !== place()) return;
    part("[role=alert]").textContent = refusal || "";
    if (refusal) return;
    const reshaped = here.contours !== shown.contours;
    shown = here;
    view.handle("scene", { ...scene, serial, backdrop: here.contours, contours: reshaped && "react" in Plotly && contours });
  }

  /** @param {{ type: string, view: string, what: string, panel?: string }} message */
  async function answer({ type, view: asker, what, panel }) {
    if (type === "fetch") {
      const [data] = await Promise.all([read(shown[panel ?? what]), panel || loaded]);
      view.handle("supplied", { view: asker, what, data });
    }
    if (type === "csv") view.handle("csv", { view: asker, text: await read(shown.csv) });
  }

  const view = mount(part(".rw-saved-stage"), Plotly, answer);
  const slid = () => {
    for (const slider of sliders) /** @type {Element} */ (slider.nextElementSibling).textContent = listed(slider, "readouts");
    return show();
  };
  for (const slider of sliders) slider.oninput = slid;
  return slid(); // one may have been moved already
}

/** Run the plotly.js that the page has preloaded, if it is not there yet. That takes a second, so let a frame be painted first. */
async function loadPlotly() {
  const link = /** @type {HTMLLinkElement | null} */ (document.querySelector("head > #plotly"));
  if (link) {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    await new Promise((onload) => document.head.append(Object.assign(document.createElement("script"), { src: link.href, onload })));
  }
  return Reflect.get(window, "Plotly");
}

/** Start the page's first widget, and each other when it comes near the screen. Return plotly.js, when that has followed. */
export function startSaved() {
  const Plotly = {};
  const [first, ...others] = document.querySelectorAll(".rw-saved");
  /** @type {Promise<object>} */
  const loaded = Promise.resolve()
    .then(() => first && mountSaved(first, Plotly, loaded))
    .then(async () => Object.assign(Plotly, await loadPlotly()));
  const nearing = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        nearing.unobserve(target);
        mountSaved(target, Plotly, loaded);
      }
    },
    { rootMargin: "600px" },
  );
  for (const block of others) nearing.observe(block);
  return loaded;
}
