/** @typedef {{width: number, background: string, frames: string[]}} Film */

/** @type {(url: string) => Promise<HTMLImageElement>} */
const load = (url) => new Promise((resolve, reject) => {
  const image = new Image();
  image.onload = () => resolve(image);
  image.onerror = reject;
  image.src = url;
});

/**
 * Packs indices into a palette of 256 colours by GIF's variant of LZW.
 * @type {(indices: Uint8Array) => Uint8Array}
 */
const compress = (indices) => {
  const clear = 256, end = 257, mostCodes = 4096;
  /** @type {number[]} */
  const bytes = [];
  /** @type {Map<number, number>} */
  const codes = new Map();
  let width = 9, pending = 0, bits = 0;
  /** @type {(code: number) => void} */
  const put = (code) => {
    pending |= code << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>= 8) bytes.push(pending & 255);
    if (end + 1 + codes.size >= 1 << width && width < 12) width++;
  };
  put(clear);
  let prefix = indices[0];
  for (const index of indices.subarray(1)) {
    const key = prefix << 8 | index, known = codes.get(key);
    if (known === undefined) {
      put(prefix);
      codes.set(key, end + 1 + codes.size);
      if (end + 1 + codes.size === mostCodes) {
        put(clear);
        codes.clear();
        width = 9;
      }
    }
    prefix = known ?? index;
  }
  put(prefix);
  put(end);
  if (bits > 0) bytes.push(pending);
  return Uint8Array.from(bytes);
};

/**
 * Makes a looping GIF of pictures that have at most 256 colours between them.
 * @type {(count: number, picture: (frame: number) => ImageData, milliseconds: number) => Blob}
 */
const encodeGIF = (count, picture, milliseconds) => {
  /** @type {(n: number) => number[]} */
  const short = (n) => [n & 255, n >> 8];
  const {width, height} = picture(0), size = [...short(width), ...short(height)];
  const palette = new Uint8Array(3 * 256);
  /** @type {Map<number, number>} */
  const indexOf = new Map();
  /** @type {BlobPart[]} */
  const parts = ["GIF89a", Uint8Array.of(...size, 0xf7, 0, 0), palette,
    Uint8Array.of(0x21, 0xff, 11), "NETSCAPE2.0", Uint8Array.of(3, 1, 0, 0, 0)];
  for (let frame = 0; frame < count; frame++) {
    const {data} = picture(frame), pixels = new Uint32Array(data.buffer);
    const packed = compress(new Uint8Array(pixels.length).map((_, i) => {
      if (!indexOf.has(pixels[i])) {
        palette.set(data.subarray(4 * i, 4 * i + 3), 3 * indexOf.size);
        indexOf.set(pixels[i], indexOf.size);
      }
      return indexOf.get(pixels[i]);
    }));
    const delay = (frame === count - 1 ? 10 : 1) * milliseconds / 10;
    parts.push(Uint8Array.of(0x21, 0xf9, 4, 0, ...short(delay), 0, 0, 0x2c, 0, 0, 0, 0, ...size, 0, 8));
    for (let i = 0; i < packed.length; i += 255) {
      const block = packed.subarray(i, i + 255);
      parts.push(Uint8Array.of(block.length, ...block));
    }
    parts.push(Uint8Array.of(0));
  }
  return new Blob([...parts, ";"], {type: "image/gif"});
};

/** @type {(host: Element, film: Film) => Promise<void>} */
const mount = async (host, film) => {
  const frameMilliseconds = 100;
  const [background, ...frames] = await Promise.all([film.background, ...film.frames].map(load));
  const last = frames.length - 1;
  host.innerHTML = `
    <canvas role="img" aria-label="animation" width="${background.width}" height="${background.height}"
      style="display:block;width:${film.width}px;max-width:100%"></canvas>
    <div style="display:flex;gap:1em;align-items:center;width:${film.width}px;max-width:100%">
      <button type="button" style="width:5em">Play</button>
      <input type="range" aria-label="frame" min="0" max="${last}" value="0" style="flex:1">
      <span style="width:5em"></span>
      <button type="button" name="gif">Save GIF</button>
    </div>`;
  const context = host.querySelector("canvas").getContext("2d");
  const button = host.querySelector("button");
  const slider = host.querySelector("input");
  let timer = 0;

  /** @type {(frame: number) => void} */
  const show = (frame) => {
    context.drawImage(background, 0, 0);
    context.drawImage(frames[frame], 0, 0);
    slider.valueAsNumber = frame;
    host.querySelector("span").textContent = `${frame + 1} / ${frames.length}`;
  };
  /** @type {() => void} */
  const pause = () => {
    clearInterval(timer);
    timer = 0;
    button.textContent = "Play";
  };
  /** @type {() => void} */
  const play = () => {
    if (slider.valueAsNumber === last) show(0);
    button.textContent = "Pause";
    timer = setInterval(() => slider.valueAsNumber < last ? show(slider.valueAsNumber + 1) : pause(), frameMilliseconds);
  };
  button.onclick = () => timer ? pause() : play();
  slider.oninput = () => { pause(); show(slider.valueAsNumber); };
  host.querySelector("button[name=gif]").onclick = () => {
    const current = slider.valueAsNumber;
    const gif = encodeGIF(frames.length, (frame) => {
      show(frame);
      return context.getImageData(0, 0, background.width, background.height);
    }, frameMilliseconds);
    show(current);
    Object.assign(document.createElement("a"), {href: URL.createObjectURL(gif), download: "animation.gif"}).click();
  };
  show(0);

  // The output above is the still picture, which the player replaces.
  const still = host.closest(".jp-OutputArea-child")?.previousElementSibling;
  if (still instanceof HTMLElement && still.querySelector("img")) still.style.display = "none";
};

/** @type {(className: string, film: Film) => void} */
const mountAll = (className, film) => {
  for (const host of document.getElementsByClassName(className)) {
    if (!host.querySelector("canvas")) mount(host, film);
  }
};
