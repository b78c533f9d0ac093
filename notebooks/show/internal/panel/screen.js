/** @typedef {{id: string, kind: "slider" | "menu" | "text" | "equation", label: string, stops?: string[], value: string, file?: string}} Control */
/** @typedef {{text: string, alert?: boolean}} Note */
/** @typedef {{controls?: Control[], notes?: Note[], mathml?: string, rows?: number[], picture?: string, width?: number, caption?: string}} View */
/** @typedef {Control & {was: string}} Change */
/** @typedef {{changes?: Change[], seen?: number, stop?: boolean, reset?: boolean}} Request */
/** @typedef {{number: number, view?: View, busy?: number, alerts?: string[]}} Reply */
/** @typedef {(control: Control, value: string) => void} Mover */
/** @typedef {{element: HTMLElement, input: HTMLInputElement, control: Control, set: (value: string) => void}} Widget */

/** @type {(tag: string, style: string, ...children: (Node | string)[]) => HTMLElement} */
const make = (tag, style, ...children) => {
  const element = document.createElement(tag);
  element.style.cssText = style;
  element.append(...children); // Strings become text, never markup.
  return element;
};

const faint = "color:var(--jp-ui-font-color2,gray)";

/** @type {(control: Control) => boolean} */
const isTyped = (control) => control.kind === "text" || control.kind === "equation";

/** @type {(control: Control, move: Mover) => Widget} */
const makeWidget = (control, move) => {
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
    return { element: make("label", "display:grid;grid-template-columns:1fr auto;width:11em", name, shown, input), input, control, set };
  }
  if (control.kind === "menu") {
    const input = make("select", "font:inherit", ...stops.map((stop) => new Option(stop, stop)));
    input.onchange = () => move(control, input.value);
    return { element: make("label", "display:grid;width:11em", name, input), input, control, set: (value) => { input.value = value; } };
  }
  const input = make("textarea", "grid-column:1/3;font-family:var(--jp-code-font-family,monospace);font-size:90%;color:inherit;background:none;padding:0.4em");
  Object.assign(input, { spellcheck: false, wrap: "off", autocapitalize: "off" });
  /** @type {() => void} */
  const fit = () => { input.rows = Math.min(input.value.split("\n").length + 1, 9); };
  input.oninput = () => { fit(); move(control, input.value); };
  const file = make("small", faint + ";text-align:right", control.file ? "edits are kept in " + control.file : "");
  /** @type {(value: string) => void} */
  const set = (value) => { if (input.value !== value) input.value = value; fit(); };
  return { element: make("label", "display:grid;grid-template-columns:auto 1fr;gap:0 1em;align-items:baseline", name, file, input), input, control, set };
};

// On Linux a browser may look only for the first, and without a font for mathematics it lowers no subscript.
const mathFonts = "'Latin Modern Math','STIX Two Math','Cambria Math','DejaVu Math TeX Gyre','Noto Sans Math',math";

/** Builds afresh the MathML in a node, and leaves out all else. @type {(node: Node) => (Node | string)[]} */
const mathIn = (node) => [...node.childNodes].flatMap((child) => {
  if (child.nodeType === Node.TEXT_NODE) return [child.data];
  if (!/^m(ath|row|i|n|o|text|space|sup|sub|frac|sqrt|error)$/.test(child.localName)) return [];
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", child.localName);
  for (const name of ["displaystyle", "mathvariant", "width", "lspace", "rspace"]) {
    if (child.hasAttribute(name)) element.setAttribute(name, child.getAttribute(name));
  }
  if (child.localName === "math") element.setAttribute("style", "font-family:" + mathFonts);
  element.append(...mathIn(child));
  return [element];
});

/** @type {(note: Note) => HTMLElement} */
const makeNote = (note) => make("div", "white-space:pre-wrap;" + (note.alert ? "color:var(--jp-error-color1,#c62828);font-weight:bold" : ""), note.text);

/** A Screen shows views. The picture gets what height the controls leave on a small display. */
class Screen {
  /** @param {HTMLElement} host */
  constructor(host) {
    this.boxes = make("div", "flex:2 1 22em;min-width:0");
    this.controls = make("div", "display:flex;flex-wrap:wrap;gap:0.4em 1.5em;flex:1 1 11em;align-content:start;max-height:13.5em;overflow-y:auto");
    this.formula = make("div", "flex:1 1 14em;display:grid;grid-template-columns:auto auto;gap:0.3em 0;align-items:baseline;place-content:start;max-height:13.5em;overflow:auto");
    this.notes = make("div", "min-height:1.4em;margin-top:0.3em");
    this.notes.setAttribute("role", "status");
    this.alerts = make("div", "");
    this.picture = Object.assign(make("img", "max-width:100%;max-height:max(220px,100vh - 440px);object-fit:contain;object-position:left"), { alt: "figure" });
    this.footer = make("div", faint + ";min-height:1.8em");
    /** @type {Map<string, Widget>} */
    this.widgets = new Map();
    /** @type {Mover} */
    this.move = () => {};
    host.replaceChildren(make("div", "display:flex;flex-wrap:wrap;gap:0.5em 1.5em", this.boxes, this.controls, this.formula), this.alerts, this.notes, this.picture, this.footer);
    host.style.maxWidth = "1080px";
  }

  /** Widgets that remain stay in place, so as to keep the focus and a drag. @param {Control[]} controls */
  arrange(controls) {
    for (const [id, widget] of this.widgets) {
      if (controls.some((control) => control.id === id && `${control.stops}` === `${widget.control.stops}`)) continue;
      widget.element.remove();
      this.widgets.delete(id);
    }
    for (const [place, group] of [[this.boxes, controls.filter(isTyped)], [this.controls, controls.filter((c) => !isTyped(c))]]) {
      place.style.display = group.length === 0 ? "none" : place === this.boxes ? "block" : "flex";
      group.forEach((control, i) => {
        if (this.widgets.has(control.id)) return;
        this.widgets.set(control.id, makeWidget(control, (moved, value) => this.move(moved, value)));
        place.insertBefore(this.widgets.get(control.id).element, place.children[i] ?? null);
      });
    }
    for (const control of controls) this.widgets.get(control.id).set(control.value);
  }

  /** @param {View} view */
  show(view) {
    if (view.controls) this.arrange(view.controls);
    const math = mathIn(new DOMParser().parseFromString(view.mathml ?? "", "text/html").body).filter((part) => part instanceof Node);
    // A slip leaves the last formula in place, so that the box keeps its width.
    if (math.length > 0 || view.picture) this.formula.replaceChildren(...math.map((half, i) => make("div", "white-space:nowrap;text-align:" + (i % 2 ? "left" : "right"), half)));
    this.formula.style.display = this.formula.firstChild ? "grid" : "none";
    this.formula.style.opacity = math.length > 0 ? 1 : 0.25;
    this.notes.replaceChildren(...(view.notes ?? []).map(makeNote));
    if (view.picture?.startsWith("data:image/png;base64,")) Object.assign(this.picture, { src: view.picture, width: view.width });
    this.picture.hidden = !this.picture.src;
    this.fade(!view.picture);
  }

  /** A picture that does not belong to the controls is faint. @param {boolean} stale */
  fade(stale) {
    this.picture.style.opacity = stale ? 0.25 : 1;
  }

  /** Text that cannot be edited can still be copied. @param {{moves: boolean, typing: boolean}} allowed */
  allow({ moves, typing }) {
    for (const { control, input } of this.widgets.values()) {
      if (isTyped(control)) input.readOnly = !typing;
      else input.disabled = !moves;
    }
  }
}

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
  /** @type {(view: View) => void} */
  const turnTo = (view) => {
    screen.show(current = view);
    screen.allow({ moves: true, typing: false });
  };
  screen.move = (control, value) => turnTo(views.filter((view) => valueIn(view, control.id) === value).sort((a, b) => distance(a) - distance(b))[0]);
  screen.footer.replaceChildren(`Stored pictures: ${views.length}. One control may move another. For any values, and to type, run the cell under “movingmesh lab”, or with jupyter-server-proxy.`);
  turnTo(current);
};

/** A Follower keeps a screen in step with a session, one request at a time. */
class Follower {
  /** @param {Screen} screen @param {View} view @param {string} scope tells this page's drafts from others' */
  constructor(screen, view, scope) {
    Object.assign(this, { screen, view, scope, seen: 0, typedAt: 0, wake: () => {}, onchange: () => {} });
    /** Moves that have not been acknowledged. @type {Map<string, Change>} */
    this.changes = new Map();
    /** @type {Request} */
    this.orders = {};
    this.status = make("span", "margin-left:1em");
    this.stop = Object.assign(make("button", "margin-left:1em", "Stop"), { hidden: true, onclick: () => this.order({ stop: true }) });
    this.reset = Object.assign(make("button", "", "Reset sliders"), { onclick: () => this.order({ reset: true }) });
    this.show(view);
  }

  /** @param {Request} orders */
  order(orders) {
    Object.assign(this.orders, orders);
    this.flush();
  }

  /** Sends what has been typed without waiting for a pause. */
  flush() {
    this.typedAt = 0;
    this.wake();
  }

  /** The view, with each control where the reader has put it. @returns {View} */
  current() {
    return { ...this.view, controls: this.view.controls?.map((c) => ({ ...c, value: this.changes.get(c.id)?.value ?? c.value })) };
  }

  /** The browser holds typed text until the session has it. @param {string} id @param {Change | null} [change] @returns {Change | null} */
  draft(id, change) {
    const key = `movingmesh-draft-${this.scope}-${id}`;
    try {
      if (change === undefined) return JSON.parse(localStorage.getItem(key));
      if (change) localStorage.setItem(key, JSON.stringify(change));
      else localStorage.removeItem(key);
    } catch { /* Storage may be forbidden. */ }
    return null;
  }

  /** @param {Control} control @param {string} value */
  move({ id, kind, label }, value) {
    const was = this.changes.get(id)?.was ?? this.view.controls.find((c) => c.id === id).value;
    const change = { id, kind, label, value, was };
    this.changes.set(id, change);
    this.screen.alerts.replaceChildren();
    if (isTyped(change)) {
      this.draft(id, change);
      this.typedAt = performance.now();
    }
    this.wake();
    this.onchange();
  }

  /** @param {View} view */
  show(view) {
    this.view = { ...view, controls: view.controls ?? this.view.controls };
    for (const { id } of this.view.controls ?? []) {
      const draft = this.draft(id);
      if (draft && !this.changes.has(id)) this.changes.set(id, draft);
    }
    this.screen.show(this.current());
    this.onchange();
  }

  /** @param {Change[]} sent @param {Reply} reply */
  receive(sent, reply) {
    for (const change of sent) {
      const later = this.changes.get(change.id);
      if (later === change) this.changes.delete(change.id);
      else later.was = change.value;
      if (isTyped(change)) this.draft(change.id, later === change ? null : later);
      this.view = { ...this.view, controls: this.view.controls.map((c) => c.id === change.id ? { ...c, value: change.value } : c) };
    }
    this.screen.alerts.append(...(reply.alerts ?? []).map((text) => makeNote({ text, alert: true })));
    this.seen = reply.number;
    if (reply.view) this.show(reply.view);
    if (reply.busy) this.screen.fade(true);
    this.status.textContent = reply.busy ? `Solving… ${Math.floor(reply.busy)} s` : "The controls are live.";
    this.stop.hidden = !reply.busy;
  }

  /** Waits for a move, or for so many milliseconds. @param {number} time @returns {Promise<void>} */
  rest(time) {
    return new Promise((resolve) => { this.wake = resolve; setTimeout(resolve, time); });
  }

  /** Goes on while wanted, and fails when ask does. @param {(request: Request) => Promise<Reply>} ask @param {() => boolean} wanted */
  async follow(ask, wanted) {
    const [pauseInTyping, betweenCalls] = [600, 2000];
    this.screen.move = (control, value) => this.move(control, value);
    this.show(this.view);
    this.screen.allow({ moves: true, typing: true });
    this.screen.footer.replaceChildren(this.reset, this.status, this.stop);
    do {
      while (this.typedAt && performance.now() - this.typedAt < pauseInTyping) await this.rest(pauseInTyping / 6);
      const [changes, orders] = [[...this.changes.values()], this.orders];
      this.orders = {};
      const reply = await ask({ changes, seen: this.seen, ...orders });
      this.receive(changes, reply);
      if (!reply.busy && this.changes.size + Object.keys(this.orders).length === 0) await this.rest(betweenCalls);
    } while (wanted() || this.changes.size > 0);
  }
}
