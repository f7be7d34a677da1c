// Shows the widgets once their models have come from the kernel. Voilà would look for them at once,
// and on a page that is busy typesetting, ipywidgets may give up for good after two seconds.
const WIDGET = "application/vnd.jupyter.widget-view+json";

/** @type {any} */
let manager;
while (!manager?.restoredStatus) {
  await new Promise((resolve) => setTimeout(resolve, 20));
  manager = Reflect.get(window, "jupyterapp")?.widgetManager;
}
for (const script of document.querySelectorAll("script.rw-widget")) {
  const renderer = manager.rendermime.createRenderer(WIDGET);
  renderer.addClass("jp-OutputArea-output");
  renderer.constructor.attach(renderer, script.parentElement);
  renderer.renderModel({ data: { [WIDGET]: JSON.parse(script.innerHTML) } }).then(() => script.remove());
}

export {};
