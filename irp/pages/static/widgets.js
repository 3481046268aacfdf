// Keeps a notebook's other widgets, those that are no panels, in step with the kernel.
//
// Voila's widget manager reads new messages while it still waits for the widgets that they refer to, and never
// asks again for an answer that a cut has swallowed. So here it hears nothing on a new connection until the
// state of every widget has come, and nothing more until it has taken that in.

import { uniqueId } from "../../widgets/kit/static/dom.js";
import { onEachConnection, send } from "./kernel.js";

/** @import { Future, Manager, Message, Values } from "./jupyter.d.ts" */
/** @typedef {Record<string, { state: Values }>} States by the widget's id */

const RETRY_AFTER = 500; // ms
const BETWEEN_LOOKS = 100; // ms that the manager pauses while it looks for an output's widget

/**
 * @param {Manager} manager
 * @param {boolean} hasWidgets whether the page shows any. Panels do without the manager.
 * @returns {Promise<void>} settles when the manager first has them all
 */
export function keepWidgetsInStep(manager, hasWidgets) {
  manager.kernel.handleComms = false;
  /** @type {Promise<void>} */
  const restored = new Promise((resolve, reject) => (hasWidgets ? follow(manager, resolve, reject) : resolve()));
  // An output that gives up looking is tried again only if the manager is still waiting, so let its last pause end.
  manager._loadFromKernel = () => restored.then(() => new Promise((resolve) => setTimeout(resolve, BETWEEN_LOOKS)));
  manager._loadFromKernelModels = () => restored;
  manager.restoreWidgets(); // It now only waits, and then shows the outputs.
  return restored;
}

/**
 * @param {Manager} manager
 * @param {() => void} onRestored
 * @param {(error: unknown) => void} onError
 */
function follow(manager, onRestored, onError) {
  const { kernel } = manager;
  /** @type {Future | null} */
  let request = null;
  /**
   * What a notebook's threads send while the kernel gathers the states, and which these may lack.
   * @type {Message[]}
   */
  let meanwhile = [];

  function ask() {
    const comm_id = uniqueId();
    send(kernel, "comm_open", { content: { comm_id, target_name: "jupyter.widget.control", data: {} }, metadata: { version: "1.0.0" } });
    const asked = send(kernel, "comm_msg", { content: { comm_id, data: { method: "request_states" } } });
    request = asked;
    asked.onIOPub = async (message) => {
      if (asked !== request) return;
      const { execution_state: status, data } = message.content;
      // The answer outdates earlier changes. But a widget is announced a moment before the kernel lists it.
      if (status === "busy") meanwhile = meanwhile.filter(({ header }) => header.msg_type !== "comm_msg");
      // Gathering fails if a thread makes a widget at that moment.
      if (status === "idle") setTimeout(() => asked === request && ask(), RETRY_AFTER);
      if (data?.method !== "update_states") return;
      request = null;
      kernel.handleComms = true;
      await takeIn(manager, newestStates(message, meanwhile.splice(0))).then(onRestored, onError);
    };
  }

  kernel.iopubMessage.connect((_, message) => request && meanwhile.push(message));
  kernel.connectionStatusChanged.connect(() => {
    kernel.handleComms = false;
    request = null;
    meanwhile = [];
  });
  onEachConnection(kernel, ask);
}

/**
 * @param {Message} answer
 * @param {Message[]} meanwhile
 * @returns {States}
 */
function newestStates(answer, meanwhile) {
  const states = withBuffers(answer.content.data.states, answer);
  for (const message of meanwhile) {
    const { comm_id: id, data } = message.content;
    if (message.header.msg_type === "comm_close") delete states[id];
    else if (message.header.msg_type === "comm_open" && data.state) states[id] ??= { state: withBuffers(data.state, message) };
    else if (data?.method === "update" && id in states) Object.assign(states[id].state, withBuffers(data.state, message));
  }
  return states;
}

/**
 * Binary values travel beside a message, which says where in `values` each belongs.
 * @param {Values} values
 * @param {Message} message
 */
function withBuffers(values, { content, buffers = [] }) {
  /** @type {string[][]} */
  const paths = content.data.buffer_paths ?? [];
  for (const [index, path] of paths.entries()) {
    const holder = path.slice(0, -1).reduce((outer, key) => outer[key], values);
    const buffer = buffers[index];
    holder[path[path.length - 1]] = buffer instanceof ArrayBuffer ? new DataView(buffer) : buffer;
  }
  return values;
}

/**
 * Every new widget is registered before any is built, so they may refer to each other in any order.
 * @param {Manager} manager
 * @param {States} states
 */
async function takeIn(manager, states) {
  const gone = [...manager.registeredModels].filter((id) => manager.has_model(id) && !(id in states));
  const takings = Object.entries(states).map(([id, { state }]) => (manager.has_model(id) ? update(manager, id, state) : create(manager, id, state)));
  await Promise.all(takings);
  for (const id of gone) await (await manager.get_model(id)).close(true);
}

/**
 * @param {Manager} manager
 * @param {string} id
 * @param {Values} state
 */
function create(manager, id, state) {
  const comm = manager.kernel.createComm("jupyter.widget", id);
  return manager._handleCommOpen(comm, { metadata: { version: "2.1.0" }, content: { data: { state } } });
}

/**
 * @param {Manager} manager
 * @param {string} id
 * @param {Values} state
 */
async function update(manager, id, state) {
  const model = await manager.get_model(id);
  // A widget holds back its changes until the kernel confirms the last one, which the cut may have swallowed.
  model._pending_msgs = 0;
  model._msg_buffer = null;
  model._expectedEchoMsgIds.clear();
  model.set_state(await model.constructor._deserialize_state(state, manager));
}
