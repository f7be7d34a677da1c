// A PNG of 256 colours. A canvas writes only true colour, which is too large to keep in a notebook.

/** @param {number} value */
const bigEndian = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

/** @param {string} name @param {Iterable<number>} data */
function pngChunk(name, data) {
  const body = [...new TextEncoder().encode(name), ...data];
  let crc = -1;
  for (const byte of body) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return new Uint8Array([...bigEndian(body.length - 4), ...body, ...bigEndian(~crc)]);
}

/** Choose the most frequent colours that differ visibly, and return them with a lookup of the nearest. @param {Uint32Array} pixels */
function paletteOf(pixels) {
  /** @type {Map<number, number>} */
  const counts = new Map();
  for (const pixel of pixels) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
  /** @type {number[][]} */
  const palette = [];
  /** @type {Map<number, number>} */
  const nearest = new Map();
  for (const [pixel, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    const [r, g, b] = [pixel & 255, (pixel >> 8) & 255, (pixel >> 16) & 255];
    const gaps = palette.map((other) => Math.abs(other[0] - r) + Math.abs(other[1] - g) + Math.abs(other[2] - b));
    const gap = Math.min(...gaps);
    const isNew = palette.length < 256 && gap > (count > pixels.length / 500 ? 0 : 30);
    nearest.set(pixel, isNew ? palette.push([r, g, b]) - 1 : gaps.indexOf(gap));
  }
  return { palette, nearest };
}

/** Return the file in base 64. @param {HTMLCanvasElement} canvas @returns {Promise<string>} */
export async function asSmallPng(canvas) {
  const { width, height } = canvas;
  const pixels = new Uint32Array(canvas.getContext("2d")?.getImageData(0, 0, width, height).data.buffer ?? new ArrayBuffer(0));
  const { palette, nearest } = paletteOf(pixels);
  const rows = new Uint8Array((width + 1) * height); // each begins with a 0, for "no filter"
  for (let i = 0; i < pixels.length; i++) rows[i + 1 + Math.floor(i / width)] = nearest.get(pixels[i]) ?? 0;
  const packed = await new Response(new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const parts = [
    new Uint8Array([137, 80, 78, 71, 13, 10, 26, 10]),
    pngChunk("IHDR", [...bigEndian(width), ...bigEndian(height), 8, 3, 0, 0, 0]),
    pngChunk("PLTE", palette.flat()),
    pngChunk("IDAT", new Uint8Array(packed)),
    pngChunk("IEND", []),
  ];
  return btoa(parts.flatMap((part) => Array.from(part, (byte) => String.fromCharCode(byte))).join(""));
}
