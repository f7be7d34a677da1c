// Deals a notebook's cells into slides. Nothing is scaled, so a pointer lands where it points.

/** @typedef {{ element: HTMLElement, steps: ((reached: boolean) => void)[] }} Slide */

// These keys have a meaning of their own in a control, so there only a clicker's keys turn the page.
const CONTROLS = "input, select, textarea, button, summary, [contenteditable], .jupyter-widgets, .rw-stage";
const BAR = `
  <button data-key="PageUp" aria-label="Previous slide" title="Previous (PageUp)">‹</button>
  <output aria-label="Slide number"></output>
  <button data-key="PageDown" aria-label="Next slide" title="Next (PageDown)">›</button>
  <button data-key="f" aria-label="Full screen" title="Full screen (F)">
    <svg viewBox="0 0 12 12"><path d="M1 4V1h3M8 1h3v3M11 8v3H8M4 11H1V8"/></svg></button>`;

/** @param {HTMLElement} cell @returns {boolean} */
function isAnswer(cell) {
  return "answer" in cell.dataset || Boolean(cell.querySelector(".jp-RenderedMarkdown > details:first-child"));
}

/** Keep all that is folded in a cell open. Its outputs are drawn later. @param {HTMLElement} cell */
function unfold(cell) {
  const open = () => {
    for (const details of cell.querySelectorAll("details")) details.open = true;
  };
  new MutationObserver(open).observe(cell, { childList: true, subtree: true });
  cell.classList.add("rw-answer");
  open();
}

/** @param {HTMLElement[]} cells @returns {Slide[]} */
function deal(cells) {
  /** @type {Slide[]} */
  const slides = [];
  /** @type {HTMLElement[] | null} The cells that come together on one key. */
  let fragment = null;
  let [newSlide, newFragment] = [true, false];
  for (const cell of cells) {
    const type = cell.dataset.slideType;
    newSlide ||= type === "slide" || type === "subslide";
    newFragment ||= type === "fragment" || isAnswer(cell);
    cell.hidden = "blank" in cell.dataset;
    if (cell.hidden) continue;
    if (newSlide) {
      slides.push({ element: Object.assign(document.createElement("section"), { className: "rw-slide" }), steps: [] });
      fragment = null;
    }
    const { element, steps } = slides[slides.length - 1];
    if (newFragment && !newSlide) {
      /** @type {HTMLElement[]} */
      const together = [];
      steps.push((reached) => {
        for (const member of together) member.inert = !reached;
      });
      fragment = together;
    }
    [newSlide, newFragment] = [false, false];
    fragment?.push(cell);
    if (isAnswer(cell)) unfold(cell);
    for (const details of cell.querySelectorAll("details:not([open])")) {
      steps.push((reached) => details.toggleAttribute("open", reached));
    }
    // Voilà finds an output's place by its number, so the cell may move.
    if (!element.isConnected) cell.before(element);
    element.append(cell);
  }
  return slides;
}

/** Type grows with the window, so that a slide breaks its lines alike on any screen. */
function sizeType() {
  const unit = Math.max(0.6, Math.min(innerWidth / 1366, innerHeight / 768));
  document.body.style.setProperty("--rw-unit", `${unit}px`);
  document.body.style.setProperty("--rw-slide-size", `${Math.floor(18 * unit)}px`);
}

/** How far down a slide its cells reach, leaving out the fragments to come. @param {HTMLElement} slide */
function shownBottom(slide) {
  const last = /** @type {HTMLElement | undefined} */ ([...slide.querySelectorAll(":scope > :not([inert])")].at(-1));
  return last ? last.offsetTop + last.offsetHeight + Number.parseFloat(getComputedStyle(slide).paddingBottom) : 0;
}

/** @param {Slide[]} slides */
function present(slides) {
  // Every place that a key can lead to, in order. "#3.1" is slide 3 after one key.
  const stops = slides.flatMap((slide, s) =>
    Array.from({ length: slide.steps.length + 1 }, (_, step) => ({ slide, step, hash: `#${s + 1}${step ? `.${step}` : ""}` })),
  );
  const bar = Object.assign(document.createElement("nav"), { className: "rw-slide-bar", innerHTML: BAR });
  let at = 0;
  /** @type {number[]} How far down its slide each stop reached when it was last seen. */
  const bottoms = [];

  /** @param {number} wanted */
  function go(wanted) {
    at = Math.max(0, Math.min(wanted, stops.length - 1));
    const { slide, step, hash } = stops[at];
    // An explorer that has the screen to itself would hide what the key brings.
    if (slides.some(({ element }) => element.contains(document.fullscreenElement))) document.exitFullscreen();
    for (const { element } of slides) element.inert = element !== slide.element;
    for (const [i, show] of slide.steps.entries()) show(i < step);
    // A control that has gone would keep the keys until the page is next drawn.
    /** @type {HTMLElement | null} */ (document.querySelector("[inert] :focus"))?.blur();
    bar.children[1].textContent = `${slides.indexOf(slide) + 1} / ${slides.length}`;
    history.replaceState(history.state, "", hash);
    // What a key has brought must be in view, or as much of it as fits.
    const { element } = slide;
    bottoms[at] = shownBottom(element);
    const [from, to] = [bottoms[at - 1], bottoms[at]];
    element.scrollTop = step ? Math.min(to - element.clientHeight, (from ?? to) - 0.2 * element.clientHeight) : 0;
  }

  /** Scroll a slide that is too long, and go on only from its end. @param {1 | -1} way */
  function turn(way) {
    const { slide, step } = stops[at];
    const { element } = slide;
    const end = shownBottom(element) - element.clientHeight;
    const left = way > 0 ? end - element.scrollTop : step ? 0 : element.scrollTop;
    bottoms[at] = shownBottom(element);
    if (left > 8) return element.scrollBy(0, way * Math.min(left, 0.8 * element.clientHeight));
    const before = at;
    go(at + way);
    const reached = stops[at].slide.element;
    if (way < 0 && at !== before) reached.scrollTop = shownBottom(reached) - reached.clientHeight;
  }

  function followAddress() {
    const { hash } = location;
    const heading = document.getElementById(hash.slice(1));
    const found = stops.findIndex((stop) => stop.hash === hash || stop.slide.element.contains(heading));
    go(found < 0 ? at : found);
  }

  /** @type {Record<string, () => unknown>} */
  const actions = {
    PageDown: () => turn(1),
    PageUp: () => turn(-1),
    ArrowRight: () => turn(1),
    ArrowLeft: () => turn(-1),
    " ": () => turn(1),
    Home: () => go(0),
    End: () => go(stops.length),
    f: () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
  };

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const key = event.code === "KeyF" ? "f" : event.key; // whatever the keyboard's language
    const inControl = event.target instanceof Element && event.target.closest(CONTROLS);
    if (!(key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (inControl && !key.startsWith("Page")) return;
    event.preventDefault();
    event.stopPropagation();
    actions[key]();
  }

  for (const button of bar.querySelectorAll("button")) {
    button.onclick = () => actions[button.dataset.key ?? ""]();
    button.onmousedown = (event) => event.preventDefault(); // or it would keep the arrow keys
  }
  document.body.classList.add("rw-slides");
  document.body.append(bar);
  addEventListener("keydown", pressed, { capture: true });
  addEventListener("hashchange", followAddress);
  addEventListener("resize", sizeType);
  sizeType();
  followAddress();
}

const cells = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-slide-type]"))];
if (cells.some((cell) => ["slide", "subslide", "fragment"].includes(cell.dataset.slideType ?? ""))) {
  const slides = deal(cells);
  if (slides.length) present(slides);
}
