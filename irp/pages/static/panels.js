// The page builds its panels before there is a kernel, and joins them to it once Voila has connected.
//
// They use Voila's connection, but not its widget manager, which loads every widget's state before it shows any.

import { h } from "../../widgets/kit/static/dom.js";
import { connected, send } from "./kernel.js";

/** @import { Model } from "../../widgets/kit/static/messages.d.ts" */
/** @import { Kernel, Values } from "./jupyter.d.ts" */
/** @typedef {{ model_id: string, module: string, state: Values, layout: [id: string, values: Values] }} PanelOutput */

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
    send(kernel, "comm_msg", { content: { comm_id: this.#id, data: { method: "custom", content } }, buffers });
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
