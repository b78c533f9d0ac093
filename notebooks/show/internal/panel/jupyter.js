/** @typedef {{port: number, key: string, proof: string, scope: string}} Link */
/** @typedef {{views: View[], rows?: string[], link?: Link}} Page */
/** @typedef {(name: string, request?: Request) => Promise<Reply>} Caller */

/** @type {(address: string, link: Link, headers?: Record<string, string>) => Caller} */
const caller = (address, link, headers) => async (name, request = {}) => {
  const reply = await (await fetch(`${address}/${link.key}/${name}`, { method: "POST", headers, body: JSON.stringify(request) })).json();
  if (reply.proof !== link.proof) throw new Error("another program has the port");
  return reply;
};

/** Finds a way to our server, and sends nothing of the reader's until it has. @type {(link: Link) => Promise<Caller>} */
const connect = async (link) => {
  const ways = [];
  if (!location.protocol.startsWith("http") || /^(127\.0\.0\.1|localhost|\[::1\])$/.test(location.hostname)) {
    ways.push(caller(`http://127.0.0.1:${link.port}`, link));
  }
  const { baseUrl, token } = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  if (baseUrl) {
    const xsrf = document.cookie.match(/\b_xsrf=([^;]*)/)?.[1];
    ways.push(caller(`${baseUrl}proxy/${link.port}`, link, { ...xsrf && { "X-XSRFToken": xsrf }, ...token && { Authorization: "token " + token } }));
  }
  for (const call of ways) {
    if (await call("hello").catch(() => null)) return call;
  }
  throw new Error("no server answers");
};

/**
 * A Still is the picture and its caption above the panel, in JupyterLab's model of the notebook.
 * What is put there is saved, and is what an export or an untrusted notebook shows.
 */
class Still {
  /** @param {HTMLElement} host */
  constructor(host) {
    const caption = host.closest(".jp-OutputArea-child")?.previousElementSibling;
    const picture = caption?.previousElementSibling;
    if (!picture?.querySelector(".jp-RenderedImage")) return;
    picture.style.display = caption.style.display = "none";
    const cells = [...window.jupyterapp?.shell.widgets("main") ?? []].flatMap((tab) => tab.content?.widgets ?? []);
    const area = cells.find((cell) => cell.node.contains(host))?.outputArea;
    [this.output, this.caption] = [picture, caption].map((node) => area?.model.get(area.widgets.findIndex((widget) => widget.node === node)));
  }

  /** @returns {View | undefined} */
  load() {
    const view = this.output?.metadata.movingmesh;
    return view && { ...view, picture: view.width ? "data:image/png;base64," + this.output.data["image/png"].replace(/\s/g, "") : undefined };
  }

  /** @param {View} view */
  save({ picture, ...view }) {
    if (!this.output || this.output.isDisposed) return;
    this.output.setData({ data: picture ? { "image/png": picture.split(",")[1] } : this.output.data, metadata: { movingmesh: view } });
    if (!picture || !view.caption) return;
    const text = Object.assign(document.createElement("pre"), { className: "tex2jax_ignore mathjax_ignore", textContent: view.caption });
    this.caption.setData({ data: { "text/html": text.outerHTML } });
  }
}

/** JupyterLab would take the arrows and letters for its own commands. It gets only Ctrl+S. @type {(host: HTMLElement, beforeSaving: () => void) => void} */
const shieldKeys = (host, beforeSaving) => {
  host.dataset.lmSuppressShortcuts = "true";
  host.onkeydown = (event) => {
    event.stopPropagation();
    const { key, code, keyCode, ctrlKey, metaKey, shiftKey } = event;
    if (key.toLowerCase() !== "s" || !(ctrlKey || metaKey)) return;
    event.preventDefault();
    beforeSaving();
    host.parentElement.dispatchEvent(new KeyboardEvent("keydown", { key, code, keyCode, ctrlKey, metaKey, shiftKey, bubbles: true, cancelable: true }));
  };
};

/** Ends the servers of the panels that a cell had before it was run again. @type {(host: HTMLElement, link: Link) => void} */
const supersede = (host, link) => {
  const cell = host.closest(".jp-Cell") ?? document.body;
  /** @type {{host: HTMLElement, link: Link}[]} */
  const earlier = (cell.movingmeshPanels ?? []).filter((panel) => panel.link.key !== link.key);
  for (const panel of earlier.filter((panel) => !cell.contains(panel.host))) connect(panel.link).then((call) => call("quit")).catch(() => {});
  cell.movingmeshPanels = [...earlier.filter((panel) => cell.contains(panel.host)), { host, link }];
};

/** @type {(host: HTMLElement, views: View[], link?: Link) => Promise<void>} */
const mount = async (host, views, link) => {
  const [screen, still] = [new Screen(host), new Still(host)];
  if (!link) {
    shieldKeys(host, () => {});
    return browse(screen, views);
  }
  supersede(host, link);
  const follower = new Follower(screen, still.load() ?? views[0], link.scope);
  /** @type {() => string} */
  const state = () => JSON.stringify([follower.view.picture, follower.current().controls?.map((c) => c.value)]);
  let [saved, timer, wasLive] = [state(), 0, false];
  /** @type {() => void} */
  const save = () => { if (saved !== (saved = state())) still.save(follower.current()); };
  follower.onchange = () => { clearTimeout(timer); timer = setTimeout(save, 200); };
  /** @type {() => void} */
  const flush = () => { follower.flush(); save(); };
  shieldKeys(host, flush);
  host.addEventListener("focusout", flush);
  host.onpointerenter = () => follower.wake();

  // JupyterLab takes cells that are out of sight off the page.
  /** @type {() => boolean} */
  const wanted = () => host.isConnected || !!host.closest(".jp-Cell");
  screen.allow({ moves: false, typing: false });
  screen.footer.replaceChildren("Connecting…");
  for (let delay = 1000, browsing = false; wanted(); delay = Math.min(2 * delay, 60000)) {
    try {
      const call = await connect(link);
      [delay, wasLive] = [1000, true];
      await follower.follow((request) => call("view", request), wanted);
    } catch {
      if (views.length > 1 && !wasLive) {
        if (!browsing) browse(screen, views);
        browsing = true;
      } else {
        screen.allow({ moves: false, typing: false });
        screen.footer.replaceChildren("The controls are not live. Run the cell to use them: it keeps your text and values.");
      }
      await follower.rest(delay);
    }
  }
};

/** @type {(className: string, page: Page) => void} */
const mountAll = (className, { views, rows, link }) => {
  const whole = views.map(({ rows: indices, ...view }) => ({ ...view, mathml: indices?.map((i) => rows[i]).join("") }));
  for (const host of document.getElementsByClassName(className)) {
    if (!host.querySelector("img")) mount(host, whole, link);
  }
};
