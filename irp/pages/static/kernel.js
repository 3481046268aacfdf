// The page's way to its kernel: the connection that Voila's front end opens.

import { uniqueId } from "../../widgets/kit/static/dom.js";

/** @import { Future, Kernel, Manager, Values } from "./jupyter.d.ts" */

/**
 * Settles when Voila has started, before its socket can open. It has no manager if it did not find the kernel.
 * @type {Promise<Manager | null>}
 */
export const voilaStarted = new Promise((resolve) => {
  // Voila sets this when it has started, and has no other way of saying so.
  Object.defineProperty(window, "jupyterapp", {
    configurable: true,
    set(app) {
      Object.defineProperty(window, "jupyterapp", { value: app, writable: true });
      resolve(app.widgetManager);
    },
  });
});

/** @type {Promise<Kernel>} */
export const connected = new Promise((resolve) => {
  voilaStarted.then((manager) => manager && onEachConnection(manager.kernel, () => resolve(manager.kernel)));
});

/**
 * Calls `act` whenever the socket opens, and at once if it is open.
 * @param {Kernel} kernel
 * @param {() => void} act
 */
export function onEachConnection(kernel, act) {
  const look = () => kernel.connectionStatus === "connected" && act();
  kernel.connectionStatusChanged.connect(look);
  look();
}

/**
 * @param {Kernel} kernel
 * @param {"comm_open" | "comm_msg"} kind
 * @param {{ content: Values, metadata?: Values, buffers?: unknown[] }} parts
 * @returns {Future}
 */
export function send(kernel, kind, { content, metadata = {}, buffers = [] }) {
  const header = { msg_id: uniqueId(), msg_type: kind, session: kernel.clientId, username: "", date: new Date().toISOString(), version: "5.3" };
  return kernel.sendShellMessage({ channel: "shell", header, parent_header: {}, metadata, content, buffers });
}
