// What a served page does besides Voila: it places the outputs, watches its kernel and says goodbye.
window.irpPage = (() => {
  const { baseUrl, kernelId, xsrf } = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const banner = document.querySelector(".irp-banner");
  const CHECK_EVERY_MS = 3000;
  const ENDED = "This page has lost its connection to Python, so its figures have stopped. " +
    "Reload to carry on with the same settings.";
  const UNREACHABLE = "The server is not answering, so the figures have stopped. Still trying…";

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function announce(message) {
    banner.hidden = !message;
    if (message && banner.firstElementChild.textContent !== message) banner.firstElementChild.textContent = message;
  }

  // Asking also tells the server that this page is still here, however slowly the rest of it loads.
  async function watchKernel(misses = 0) {
    const status = await fetch(`${baseUrl}api/kernels/${kernelId}`, {
      headers: { "X-XSRFToken": xsrf },
      signal: AbortSignal.timeout(20000),
    }).then((response) => response.status, () => 0);
    if ([403, 404, 424].includes(status)) return announce(ENDED); // 424 is JupyterHub's "server stopped".
    misses = status === 200 ? 0 : misses + 1;
    announce(misses > 1 ? UNREACHABLE : "");
    setTimeout(watchKernel, CHECK_EVERY_MS, misses);
  }

  // Voila says goodbye on "beforeunload", which phones skip and which also fires when nobody leaves.
  function sayGoodbyeOnLeaving() {
    addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
    addEventListener("pagehide", () => {
      navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, new URLSearchParams({ _xsrf: xsrf }));
    });
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }

  // With the token in every address, a copied link opens for a classmate who has not been here yet.
  function keepTokenInAddress() {
    const url = new URL(location);
    if (document.body.dataset.token) url.searchParams.set("token", document.body.dataset.token);
    url.searchParams.delete("own"); // JupyterHub's detour to the student's own server leaves this behind.
    history.replaceState(history.state, "", url);
  }

  // Whatever scrolls sideways must be within reach of the keyboard.
  function letKeyboardScroll() {
    const update = () => {
      for (const box of document.querySelectorAll('.irp-prose :is(.irp-table, pre, mjx-container[display="true"])')) {
        if (box.scrollWidth > box.clientWidth + 1) box.tabIndex = 0;
      }
    };
    const observer = new ResizeObserver(update);
    document.querySelectorAll(".irp-prose").forEach((prose) => observer.observe(prose));
  }

  // Holds a panel's place with its first picture, unless the link asks for another state.
  function stillPanel(picture) {
    const still = make("div", { className: "irp-still" });
    const image = make("img", picture);
    if (location.hash) image.style.visibility = "hidden";
    still.append(make("p", { textContent: "Starting the controls…" }), image);
    return still;
  }

  function place(outputs, failed) {
    for (const cell of document.querySelectorAll("[data-cell]")) {
      for (const output of outputs[cell.dataset.cell] ?? []) {
        const { still, ...metadata } = output.metadata;
        const holder = cell.appendChild(make("div"));
        if (still) holder.append(stillPanel(still));
        const textContent = JSON.stringify({ ...output, metadata });
        holder.append(make("script", { type: "application/vnd.voila.cell-output+json", textContent }));
      }
      cell.classList.remove("irp-waiting");
    }
    if (failed) announce(ENDED);
  }

  keepTokenInAddress();
  letKeyboardScroll();
  banner.querySelector("button").onclick = () => location.reload();
  // A button, because a link to an anchor would replace the panels' state in the address.
  document.querySelector(".irp-skip").onclick = () => document.querySelector("main").focus();
  if (kernelId) {
    sayGoodbyeOnLeaving();
    setTimeout(watchKernel, CHECK_EVERY_MS);
  }
  return { place };
})();
