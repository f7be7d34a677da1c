// A film of the playback, through the browser's own recorder.
import { onCanvas, viewAsSvg } from "./save.js";

// Slide programs play H.264, where the browser can write it.
const FILM_TYPES = ["video/mp4;codecs=avc1", "video/webm", "video/mp4"];
const FILM_WIDTH = 1440;

/** Record frames as fast as they can be drawn. The first and the last are held. @param {import("./stage.js").Stage} stage */
export async function record(stage) {
  const { player, root, look } = stage;
  const scale = FILM_WIDTH / root.clientWidth;
  player.rewind();
  const first = await onCanvas(await stage.picture(), scale);
  const screen = Object.assign(document.createElement("canvas"), { width: FILM_WIDTH, height: first.height & ~1 }); // H.264 needs even sides
  const pen = /** @type {CanvasRenderingContext2D} */ (screen.getContext("2d"));
  pen.fillStyle = look?.theme.paper ?? "";
  pen.drawImage(first, 0, 0);

  let plotted = first;
  /** @type {unknown} */
  let plottedFrom;
  /** @param {() => unknown} lasts */
  const film = async (lasts) => {
    do {
      // Contours are slow to draw, and seldom change. A surface holds the paths too.
      const contours = stage.state.view !== "surface" && stage.supply.get("contours");
      if (!contours || contours !== plottedFrom) plotted = await onCanvas(new Blob([await stage.backdrop()], { type: "image/svg+xml" }), scale);
      plottedFrom = contours;
      const layers = [plotted, await onCanvas(viewAsSvg(root, { size: look?.size, theme: { paper: "none" } }), scale)];
      pen.fillRect(0, 0, screen.width, screen.height);
      for (const layer of layers) pen.drawImage(layer, 0, 0);
      await new Promise((resolve) => requestAnimationFrame(resolve));
    } while (lasts() && root.isConnected);
  };
  /** @param {number} ms */
  const hold = (ms, end = performance.now() + ms) => film(() => performance.now() < end);

  const mimeType = FILM_TYPES.find((type) => MediaRecorder.isTypeSupported(type));
  const recorder = new MediaRecorder(screen.captureStream(), { mimeType, videoBitsPerSecond: 5e6 });
  /** @type {Promise<Blob>} */
  const recorded = new Promise((resolve) => recorder.addEventListener("dataavailable", ({ data }) => resolve(data)));
  recorder.start();
  await hold(700);
  player.play();
  await film(() => player.frameRequest || player.wantsToPlay);
  await hold(1500);
  recorder.stop();
  return recorded;
}
