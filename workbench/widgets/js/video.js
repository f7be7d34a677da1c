// A film of the stage, through the browser's own recorder.

// Slide programs play H.264, where the browser can write it.
const FILM_TYPES = ["video/mp4;codecs=avc1", "video/webm", "video/mp4"];

/**
 * Record frames as fast as they can be drawn, from `begin()` and while `goesOn()`. The first and the last are held.
 * @param {() => Promise<HTMLCanvasElement>} frame
 * @param {() => void} begin
 * @param {() => boolean} goesOn
 */
export async function record(frame, begin, goesOn) {
  const first = await frame();
  // H.264 needs even sides.
  const screen = Object.assign(document.createElement("canvas"), { width: first.width & ~1, height: first.height & ~1 });
  /** @param {() => boolean} lasts */
  const film = async (lasts) => {
    do {
      screen.getContext("2d")?.drawImage(await frame(), 0, 0);
      await new Promise((resolve) => requestAnimationFrame(resolve));
    } while (lasts());
  };
  /** @param {number} ms */
  const hold = (ms, end = performance.now() + ms) => film(() => performance.now() < end);
  screen.getContext("2d")?.drawImage(first, 0, 0);
  const mimeType = FILM_TYPES.find((type) => MediaRecorder.isTypeSupported(type));
  const recorder = new MediaRecorder(screen.captureStream(), { mimeType, videoBitsPerSecond: 5e6 });
  /** @type {Promise<Blob>} */
  const recorded = new Promise((resolve) => recorder.addEventListener("dataavailable", ({ data }) => resolve(data)));
  recorder.start();
  await hold(700);
  begin();
  await film(goesOn);
  await hold(1500);
  recorder.stop();
  return recorded;
}
