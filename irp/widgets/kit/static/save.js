// Handing things to the user: files and the clipboard.

import { bytesOf, h } from "./dom.js";

/**
 * @param {string} name
 * @param {string} base64
 */
export function saveFile(name, base64) {
  const link = h("a", { href: URL.createObjectURL(new Blob([bytesOf(base64)])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/**
 * Browsers offer the clipboard only on HTTPS and localhost, and a class often has neither.
 * @param {string} text
 * @param {Element} host
 */
export async function copyText(text, host) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = document.activeElement;
    const area = host.appendChild(h("textarea", {}, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (focused instanceof HTMLElement) focused.focus();
    return copied;
  }
}
