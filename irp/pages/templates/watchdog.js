// The page's banner. A page counts as stuck until its scripts say that it is live, so no failure can be silent.
//
// This script opens the page and needs nothing else of it, because any request may be the one that fails, even
// the page's own.

// eslint-disable-next-line no-unused-vars -- the page's modules use it
const irpWatchdog = (() => {
  const PATIENCE = 20000; // ms
  const SLOW = "This page is slow to start. Wait for it, or reload to try again with the same settings.";
  const FAILED = "Part of this page did not load. Reload to try again with the same settings.";
  const ENDED = "This page has lost its connection to Python, so its figures have stopped. Reload to carry on with the same settings.";
  const FRAMED = "This page could not start inside another page. Some browsers do not allow that.";

  const ourFiles = new URL(document.documentElement.dataset.static ?? "", location.href).href;
  const isFramed = window.top !== window;
  const banner = document.createElement("div");
  banner.className = "irp-banner";
  banner.setAttribute("role", "alert");
  banner.innerHTML = '<span></span> <button type="button">Reload</button> <a target="_blank">Open in a new tab</a>';
  const [words, reload, newTab] = /** @type {HTMLElement[]} */ ([...banner.children]);
  reload.onclick = () => location.reload();
  newTab.hidden = !isFramed;

  let waitingSince = performance.now();
  let isLive = false;
  let hasFailed = false;
  let hasEnded = false;
  let connectionTrouble = "";

  function trouble() {
    // A frame that gets no cookie fails again after every reload.
    if (isFramed && !isLive && (hasFailed || hasEnded)) return FRAMED;
    if (hasEnded) return ENDED;
    if (connectionTrouble) return connectionTrouble;
    if (hasFailed) return FAILED;
    return !isLive && performance.now() - waitingSince > PATIENCE ? SLOW : "";
  }

  function show() {
    const text = trouble();
    if (words.textContent !== text) words.textContent = text; // A screen reader would repeat it.
    reload.hidden = text === FRAMED;
    newTab.setAttribute("href", location.href);
    banner.hidden = !text;
    const place = document.querySelector(".irp-bar") ?? document.documentElement;
    if (banner.parentNode !== place) place.append(banner);
    document.body?.classList.toggle("irp-troubled", Boolean(text) && text !== SLOW);
  }

  function failed() {
    hasFailed = true;
    show();
  }

  /** @param {Event} event */
  function noteFailedFile({ target }) {
    const isCode = target instanceof Element && target.matches("script, link[rel=stylesheet]");
    const address = isCode && (/** @type {HTMLScriptElement} */ (target).src || /** @type {HTMLLinkElement} */ (target).href);
    if (address && address.startsWith(ourFiles)) failed();
  }

  addEventListener("error", noteFailedFile, { capture: true });
  setInterval(show, 1000);

  return {
    failed,
    /** Every output is there, and can reach its kernel. */
    live() {
      isLive = true;
      show();
    },
    /** The kernel is gone for good. */
    ended() {
      hasEnded = true;
      show();
    },
    /** The server is still starting the kernel, and a reload would only lose the page its turn. */
    keepWaiting() {
      waitingSince = performance.now();
    },
    /** @param {string} text what is wrong with the connection, or "" if all is well */
    connection(text) {
      connectionTrouble = text;
      show();
    },
  };
})();
