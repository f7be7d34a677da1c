// The only script in a widget's state. The stage and plotly.js come by message, once a page,
// so they are never saved in a notebook and need no network.
// Colab gives each output a frame. Frames of one origin count as one page, and pass the scripts on.
const framed = window !== top && origin !== "null";
const page = (globalThis.ravineWorkbench ??= { id: framed ? origin : Math.random().toString(36), bundles: {} });
const RETRY_MS = 3000;

function bundle(version) {
  if (!page.bundles[version]) {
    const entry = (page.bundles[version] = { asked: -Infinity });
    entry.ready = new Promise((resolve) => (entry.resolve = resolve));
    if (framed) share(entry, new BroadcastChannel(`ravine-workbench ${version}`));
  }
  return page.bundles[version];
}

function share(entry, frames) {
  entry.frames = frames;
  entry.asked = performance.now() - 0.8 * RETRY_MS; // the other frames get a moment to answer first
  frames.onmessage = ({ data }) => (data ? install(entry, data) : entry.buffers && frames.postMessage(entry.buffers));
  frames.postMessage(null);
}

function install(entry, buffers, fromKernel = false) {
  if (entry.installed) return;
  entry.installed = true;
  if (framed) entry.buffers = buffers;
  if (fromKernel) entry.frames?.postMessage(buffers);
  const [stage, plotly, css] = buffers.map((buffer) => new TextDecoder().decode(buffer));
  const module = { exports: {} };
  new Function("module", plotly)(module);
  document.head.append(Object.assign(document.createElement("style"), { textContent: css }));
  entry.resolve({ ...new Function(`return ${stage}`)(), Plotly: module.exports });
}

// JupyterLab keeps every closed comm, whose callbacks would keep its widget and all it has shown.
async function release(manager, id) {
  const widget = await manager.get_model(id).catch(() => null);
  const comm = widget?.comm;
  widget?.once("destroy", () => [comm?.on_close(ignore), comm?.on_msg(ignore)]);
}

function ignore() {}

export default {
  initialize({ model }) {
    model.on("msg:custom", ({ ids }) => ids?.forEach((id) => model.widget_manager && release(model.widget_manager, id)));
  },

  render({ model, el }) {
    const entry = bundle(model.get("version"));
    const manager = model.widget_manager;
    let view, closed, comm;
    const receive = (message, buffers) => {
      comm = message.comm ?? comm;
      return message.type === "bundle" ? install(entry, buffers, true) : view?.receive(message, buffers);
    };
    // A kernel that has restarted, died or been shut down no longer has this widget's line to it.
    const kernelGone = () => Boolean(comm && manager && "kernel" in manager) && !manager.kernel?.hasComm(comm);
    // Each widget asks for itself, since another may be dead. The kernel ignores the repeats.
    let { asked } = entry;
    const ask = () => {
      if (entry.installed || performance.now() - asked < RETRY_MS) return;
      asked = performance.now();
      model.send({ type: "bundle", page: page.id });
    };
    model.on("msg:custom", receive);
    el.textContent = "Waiting for the kernel… If it has been restarted, run this cell again.";
    const timer = setInterval(() => (view ? view.warn(kernelGone()) : ask()), RETRY_MS / 4);
    ask();
    entry.ready.then(({ mount, Plotly }) => {
      if (!closed) view = mount(el, Plotly, (message) => kernelGone() || model.send(message), manager && ((id) => manager.get_model(id)));
    });
    return () => {
      closed = true;
      clearInterval(timer);
      model.off("msg:custom", receive);
      view?.destroy();
      view = null;
    };
  },
};
