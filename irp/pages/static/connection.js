// Whether the page can still reach its kernel: the server must answer, and the websocket must be open.

/* global irpWatchdog */

const CHECK_EVERY = 3000; // ms
const UNREACHABLE = "The server is not answering, so the figures have stopped. Check your network, or tell your teacher. Still trying…";
const CUT = "The connection to Python is down, so the figures have stopped. Wait for it, or reload to carry on with the same settings.";
const BLOCKED = "The controls cannot connect to Python. A proxy or firewall may be blocking WebSockets. Reload, or try another network.";

/** Jupyter's client tells the page nothing of its websocket, so this stands between the two. */
function watchSockets() {
  const seen = { newest: /** @type {WebSocket | null} */ (null), everOpen: false };
  window.WebSocket = class extends WebSocket {
    /** @param {ConstructorParameters<typeof WebSocket>} given */
    constructor(...given) {
      super(...given);
      if (!this.url.includes("/api/kernels/")) return;
      seen.newest = this;
      this.addEventListener("open", () => (seen.everOpen = true));
    }
  };
  return seen;
}

/**
 * Asking also tells the server that this page is still here, however slowly the rest of it loads.
 * @param {string} address of the kernel
 * @param {string} xsrf
 * @param {AbortSignal} unneeded says when the page has no use for its kernel
 */
export async function watchConnection(address, xsrf, unneeded) {
  const sockets = watchSockets();
  for (let misses = 0; ; ) {
    await new Promise((resume) => setTimeout(resume, CHECK_EVERY));
    const response = await fetch(address, { headers: { "X-XSRFToken": xsrf }, signal: AbortSignal.timeout(20000) }).catch(() => null);
    if (unneeded.aborted) return irpWatchdog.connection("");
    if (response && [403, 404, 424].includes(response.status)) return irpWatchdog.ended(); // 424 is JupyterHub's "server stopped".
    const kernel = response?.ok ? await response.json().catch(() => null) : null;
    if (kernel?.starting) irpWatchdog.keepWaiting();
    // Either end may be the only one to know that the socket has closed.
    const down = !kernel?.starting && sockets.newest && (sockets.newest.readyState !== WebSocket.OPEN || !kernel?.connections);
    const trouble = !kernel ? UNREACHABLE : !down ? "" : sockets.everOpen ? CUT : BLOCKED;
    misses = trouble ? misses + 1 : 0;
    irpWatchdog.connection(misses > 1 ? trouble : "");
  }
}
