// Building elements. Text is always set as text, never parsed as markup.

function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  // JupyterLab would otherwise take the arrow keys and Enter; it heeds this only on the focused element.
  if (element.tabIndex >= 0 || "tabindex" in attributes) element.setAttribute("data-lm-suppress-shortcuts", "true");
  element.append(...children.flat().filter((child) => child != null));
  return element;
}

function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

function uniqueId() {
  return `irp-${Math.random().toString(36).slice(2)}`;
}

// The panels on the page, which links and exercises reach by name.
const panels = (globalThis.irpPanels ??= new Set());
