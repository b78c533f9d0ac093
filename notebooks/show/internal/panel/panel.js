/** @typedef {{id: string, kind: "slider" | "menu" | "text", label: string, stops?: string[], value: string}} Control */
/** @typedef {{controls?: Control[], notes?: {text: string, alert?: boolean}[], mathml?: string, rows?: number[], picture?: string, width?: number}} View */
/** @typedef {{views: View[], rows?: string[], address?: string}} Page */
/** @typedef {(control: Control, value: string) => void} Mover */
/** @typedef {{element: HTMLElement, set: (value: string) => void}} Widget */

/** @type {(tag: string, style: string, ...children: (Node | string)[]) => HTMLElement} */
const make = (tag, style, ...children) => {
  const element = document.createElement(tag);
  element.style.cssText = style;
  element.append(...children); // Strings become text, never markup.
  return element;
};

/** @type {(control: Control, move: Mover, editable: boolean) => Widget} */
const makeWidget = (control, move, editable) => {
  const stops = control.stops ?? [];
  const name = make("span", "", control.label);
  if (control.kind === "slider") {
    const shown = make("output", "font-weight:bold");
    const input = Object.assign(make("input", "grid-column:1/3;margin:0"), { type: "range", min: 0, max: stops.length - 1 });
    input.setAttribute("aria-label", control.label);
    /** @type {(value: string) => void} */
    const set = (value) => {
      input.value = stops.indexOf(value);
      shown.textContent = input.ariaValueText = value;
    };
    input.oninput = () => { set(stops[input.valueAsNumber]); move(control, shown.textContent); };
    return { element: make("label", "display:grid;grid-template-columns:1fr auto;width:15em", name, shown, input), set };
  }
  if (control.kind === "menu") {
    const select = make("select", "font:inherit", ...stops.map((stop) => new Option(stop, stop)));
    select.onchange = () => move(control, select.value);
    return { element: make("label", "display:grid;width:15em", name, select), set: (value) => { select.value = value; } };
  }
  const box = make("textarea", "font-family:var(--jp-code-font-family,monospace);font-size:inherit;color:inherit;background:none;padding:0.4em");
  Object.assign(box, { readOnly: !editable, spellcheck: false, wrap: "off" });
  /** @type {() => void} */
  const fit = () => { box.rows = Math.min(box.value.split("\n").length + 1, 20); };
  const pauseInTyping = 600;
  let timer = 0;
  box.oninput = () => {
    fit();
    clearTimeout(timer);
    timer = setTimeout(() => move(control, box.value), pauseInTyping);
  };
  return { element: make("label", "display:grid;width:100%", name, box), set: (value) => { box.value = value; fit(); } };
};

/** A Screen shows views. */
class Screen {
  /** @param {HTMLElement} host */
  constructor(host) {
    this.controls = make("div", "display:flex;flex-wrap:wrap;gap:0.6em 2em;flex:1 1 28em;align-content:start");
    this.formula = make("div", "flex:1 1 auto;align-self:center;overflow-x:auto;overflow-y:hidden;font-size:115%;padding:0.3em");
    this.notes = make("div", "min-height:2.6em;margin-top:0.5em");
    this.notes.setAttribute("role", "status");
    this.picture = Object.assign(make("img", "max-width:100%"), { alt: "figure" });
    this.footer = make("div", "color:var(--jp-ui-font-color2,gray)");
    /** @type {Map<string, Widget>} */
    this.widgets = new Map();
    host.replaceChildren(make("div", "display:flex;flex-wrap:wrap;gap:0 2em", this.controls, this.formula), this.notes, this.picture, this.footer);
    host.style.maxWidth = "1080px";
    // JupyterLab would take the arrows and letters for its own commands.
    host.dataset.lmSuppressShortcuts = "true";
    host.onkeydown = (event) => event.stopPropagation();
  }

  /** @param {Mover} move @param {boolean} live @param {(Node | string)[]} footer */
  connect(move, live, ...footer) {
    Object.assign(this, { move, live });
    this.widgets.clear();
    this.controls.replaceChildren();
    this.footer.replaceChildren(...footer);
  }

  /** Widgets that remain stay in place, so as to keep the focus and a drag. @param {Control[]} controls */
  arrange(controls) {
    for (const [id, widget] of this.widgets) {
      if (controls.some((control) => control.id === id)) continue;
      widget.element.remove();
      this.widgets.delete(id);
    }
    controls.forEach((control, i) => {
      const fresh = !this.widgets.has(control.id);
      if (fresh) {
        this.widgets.set(control.id, makeWidget(control, this.move, this.live));
        this.controls.insertBefore(this.widgets.get(control.id).element, this.controls.children[i] ?? null);
      }
      if (fresh || !this.live) this.widgets.get(control.id).set(control.value); // A live one may be ahead of the view.
    });
  }

  /** @param {View} view */
  show(view) {
    if (view.controls) this.arrange(view.controls);
    this.formula.innerHTML = view.mathml ?? "";
    this.formula.hidden = !view.mathml;
    this.notes.replaceChildren(...(view.notes ?? []).map((note) =>
      make("div", "white-space:pre-wrap;" + (note.alert ? "color:var(--jp-error-color1,#c62828);font-weight:bold" : ""), note.text)));
    if (view.picture) Object.assign(this.picture, { src: view.picture, width: view.width });
    this.picture.hidden = !this.picture.src;
    this.fade(!view.picture);
  }

  /** A picture that does not belong to the controls is faint. @param {boolean} stale */
  fade(stale) {
    this.picture.style.opacity = stale ? 0.25 : 1;
  }
}

/** @type {(page: Page) => Page} */
const withFormulas = (page) =>
  ({ ...page, views: page.views.map((view) => ({ ...view, mathml: view.rows?.map((i) => page.rows[i]).join("") })) });

/** @type {(screen: Screen, views: View[]) => void} */
const browse = (screen, views) => {
  let current = views[0];
  /** @type {(view: View, id: string) => string | undefined} */
  const valueIn = (view, id) => view.controls.find((control) => control.id === id)?.value;
  /** @type {(view: View) => number} */
  const distance = (view) => current.controls.reduce((sum, { id, kind, stops, value }) => {
    const other = valueIn(view, id);
    if (other === value) return sum;
    return sum + (kind === "slider" && other ? Math.abs(stops.indexOf(other) - stops.indexOf(value)) / stops.length : 100);
  }, 0);
  screen.connect((control, value) => {
    current = views.filter((view) => valueIn(view, control.id) === value).sort((a, b) => distance(a) - distance(b))[0];
    screen.show(current);
  }, false, `Stored pictures: ${views.length}. One control may move another. For any values, and to type, run the cell under “movingmesh lab”.`);
  screen.show(current);
};

/** Resolves when the server has gone, or if it cannot be reached. @type {(screen: Screen, page: Page) => Promise<void>} */
const follow = async (screen, { address, views }) => {
  /** @type {(name: string, options?: RequestInit) => Promise<Response>} */
  const post = (name, options) => fetch(address + name, { method: "POST", ...options });
  const stay = await post("stay");
  /** @type {Record<string, string>} */
  const values = {};
  /** @type {AbortController | null} */
  let request = null;
  let moved = false;
  let overdue = false;

  // Quick pictures follow a drag one by one. A slow one is dropped for the next move.
  /** @type {() => Promise<void>} */
  const refresh = async () => {
    const patience = 300;
    while (moved) {
      [moved, overdue, request] = [false, false, new AbortController()];
      const timer = setTimeout(() => { overdue = true; screen.fade(true); if (moved) request.abort(); }, patience);
      const view = await post("view", { body: JSON.stringify(values), signal: request.signal }).then((reply) => reply.json()).catch(() => null);
      clearTimeout(timer);
      if (view && screen.live) screen.show(view);
    }
    request = null;
  };
  const done = make("button", "margin-right:1em", "Done");
  done.onclick = () => { post("done").catch(() => {}); };
  screen.connect((control, value) => {
    values[control.id] = value;
    moved = true;
    if (!request) refresh();
    else if (overdue) request.abort();
  }, true, done, "The controls are live. No other cell can run until you press Done.");
  screen.show(views[0]);
  await stay.text();
};

/** @type {(host: HTMLElement, page: Page) => Promise<void>} */
const mount = async (host, page) => {
  const screen = new Screen(host);
  // The output above is the still picture, which the panel replaces.
  const still = host.closest(".jp-OutputArea-child")?.previousElementSibling;
  if (still instanceof HTMLElement && still.querySelector(".jp-RenderedImage")) still.style.display = "none";
  if (!page.address) return browse(screen, page.views);

  await follow(screen, page).catch(() => {});
  // A cell that ends replaces this output. One that was saved while live has its album in the next.
  /** @type {() => Page | undefined} */
  const album = () => window.movingmeshAlbums?.[page.address];
  if (!screen.live) browse(screen, page.views.map((view) => ({ ...view, controls: view.controls?.map((c) => ({ ...c, stops: [c.value] })) })));
  else screen.footer.replaceChildren("The controls are no longer live. If the cell is still running, it is storing pictures for them.");
  for (let tries = 0; tries < 20 && !album(); tries++) await new Promise((resolve) => setTimeout(resolve, 100));
  if (album()) browse(screen, withFormulas(album()).views);
};

/** @type {(className: string, page: Page) => void} */
const mountAll = (className, page) => {
  for (const host of document.getElementsByClassName(className)) {
    if (!host.querySelector("img")) mount(host, withFormulas(page));
  }
};
