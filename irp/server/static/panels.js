// The page builds its panels before there is a kernel, and joins them to it once Voila has connected.
//
// They use Voila's connection, but not its widget manager, which loads every widget's state before it shows
// any, and gives up on a slow answer.

import { h, uniqueId } from "../../widgets/kit/static/dom.js";

/** @import { Model } from "../../widgets/kit/static/messages.d.ts" */
/** @typedef {Record<string, any>} Values */
/** @typedef {{ model_id: string, module: string, state: Values, layout: [id: string, values: Values] }} PanelOutput */
/** @typedef {{ connect(listener: (sender: unknown, news: any) => void): void }} Signal */
/**
 * The part of JupyterLab's kernel connection that is used here.
 * @typedef {object} Kernel
 * @property {string} clientId
 * @property {string} connectionStatus
 * @property {Signal} connectionStatusChanged
 * @property {Signal} iopubMessage
 * @property {(message: object) => unknown} sendShellMessage
 */

/** @type {Promise<Kernel>} */
const connected = new Promise((resolve) => {
  // Voila sets this when it has started, and has no other way of saying so.
  Object.defineProperty(window, "jupyterapp", {
    configurable: true,
    set(app) {
      Object.defineProperty(window, "jupyterapp", { value: app, writable: true });
      /** @type {Kernel | undefined} */
      const kernel = app.widgetManager?.kernel;
      const look = () => kernel?.connectionStatus === "connected" && resolve(kernel);
      kernel?.connectionStatusChanged.connect(look);
      look();
    },
  });
});
const styles = new Set();

/** @implements {Model} */
class PageModel extends EventTarget {
  /** @type {Map<unknown, EventListener>} */
  #listeners = new Map();
  /** @type {Kernel | null} */
  #kernel = null;
  #id;
  #values;

  /**
   * @param {string} id
   * @param {Values} values
   */
  constructor(id, values) {
    super();
    this.#id = id;
    this.#values = values;
    this.ready = connected.then((kernel) => {
      this.#kernel = kernel;
      kernel.iopubMessage.connect((_, { header, content }) => content.comm_id === id && this.#hear(header.msg_type, content.data));
      kernel.connectionStatusChanged.connect((_, status) => status === "connected" && this.#tell("reconnect"));
    });
  }

  /** @param {string} name */
  get(name) {
    return this.#values[name];
  }

  /** @type {Model["send"]} */
  send(content, _, buffers = []) {
    const kernel = this.#kernel;
    if (!kernel) return void this.ready.then(() => this.send(content, _, buffers));
    const header = { msg_id: uniqueId(), msg_type: "comm_msg", session: kernel.clientId, username: "", date: new Date().toISOString(), version: "5.3" };
    const message = { comm_id: this.#id, data: { method: "custom", content } };
    kernel.sendShellMessage({ channel: "shell", header, parent_header: {}, metadata: {}, content: message, buffers });
  }

  /** @type {Model["on"]} */
  on(event, listener) {
    const unwrap = this.#listeners.get(listener) ?? ((news) => listener(/** @type {CustomEvent} */ (news).detail));
    this.#listeners.set(listener, unwrap);
    this.addEventListener(event, unwrap);
  }

  /** @type {Model["off"]} */
  off(event, listener) {
    this.removeEventListener(event, this.#listeners.get(listener) ?? null);
  }

  /**
   * @param {string} kind
   * @param {Values} data
   */
  #hear(kind, data) {
    if (kind === "comm_close") this.#tell("close");
    else if (data.method === "custom") this.#tell("msg:custom", data.content);
    else if (data.method === "update") {
      const changed = Object.keys(data.state).filter((name) => JSON.stringify(data.state[name]) !== JSON.stringify(this.#values[name]));
      Object.assign(this.#values, data.state);
      for (const name of changed) this.#tell(`change:${name}`);
      this.#tell("change");
    }
  }

  /**
   * @param {string} event
   * @param {unknown} [detail]
   */
  #tell(event, detail) {
    this.dispatchEvent(new CustomEvent(event, { detail }));
  }
}

/**
 * @param {HTMLElement} holder
 * @param {PanelOutput} output
 */
export async function buildPanel(holder, { model_id: id, module, state, layout: [layoutId, rules] }) {
  const { default: widget } = await import(`../../widgets/kit/static/${module}`);
  if (!styles.has(state._css)) document.head.append(h("style", {}, state._css));
  styles.add(state._css);
  const model = new PageModel(id, state);
  const lay = () => {
    for (const [name, value] of Object.entries(rules)) if (name[0] !== "_") holder.style.setProperty(name.replaceAll("_", "-"), value);
  };
  new PageModel(layoutId, rules).on("change", lay);
  lay();
  holder.classList.add("irp-starting");
  model.ready.then(() => holder.classList.remove("irp-starting"));
  const end = await widget.render({ model, el: holder });
  model.on("close", () => (end?.(), holder.remove()));
}
