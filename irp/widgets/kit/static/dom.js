// Building elements. Text is always set as text, never parsed as markup.

/** @typedef {Node | string | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} [attributes] those named "on…" are listeners; null and false are left out
 * @param {(Child | Child[])[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), /** @type {EventListener} */ (value));
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : String(value));
  }
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Record<string, unknown>} [attributes]
 */
export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * A button that shows and hides `content`, for where a `details` element would break a row.
 * @param {string} label
 * @param {HTMLElement} content
 * @param {boolean} open
 * @param {() => void} [ontoggle]
 */
export function disclosure(label, content, open, ontoggle) {
  content.hidden = !open;
  const toggle = button(label, () => {
    content.hidden = !content.hidden;
    setAttribute(toggle, "aria-expanded", !content.hidden);
    ontoggle?.();
  }, { "aria-expanded": String(open), "aria-label": label });
  return toggle;
}

/**
 * Writing even the same text makes the browser lay the page out again, which a drag cannot afford.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * @param {Element} element
 * @param {string} name
 * @param {unknown} value
 */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

export function uniqueId() {
  return `irp-${Math.random().toString(36).slice(2)}`;
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

/**
 * From the value that a slider stores to the one that it shows, or back.
 * @param {Record<string, any>} slider
 * @param {number} value
 */
export function mirror({ mirrored, low, high }, value) {
  return mirrored ? Number((low + high - value).toFixed(12)) : value;
}

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}
