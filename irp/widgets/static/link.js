// Shared links: "#v=1&panel.key=value&…". The fragment never reaches the server; the kernel checks each value.

const LINK_VERSION = "1";

function spell(value) {
  if (!Array.isArray(value)) return String(value ?? "");
  return value.map(spell).join(Array.isArray(value[0]) ? ";" : ",");
}

function fragmentFor(shared) {
  const entries = new URLSearchParams({ v: LINK_VERSION });
  for (const panel of shared) {
    for (const [key, value] of Object.entries(panel.state)) entries.set(`${panel.name}.${key}`, spell(value));
  }
  return `#${entries}`.replaceAll("%2C", ",").replaceAll("%3B", ";");
}

function readLink(name, fragment) {
  const entries = new URLSearchParams(fragment.slice(1));
  const own = [...entries].filter(([key]) => key.startsWith(`${name}.`));
  if (!own.length) return null;
  if (entries.get("v") !== LINK_VERSION) {
    return { values: {}, notice: "This link is in a format that this version of irp does not know, so the panel shows its defaults." };
  }
  return { values: Object.fromEntries(own.map(([key, value]) => [key.slice(name.length + 1), value])) };
}

// Rewrites one panel's values in the address bar, and leaves those of panels that are still loading.
function rememberInAddress(panel) {
  const others = new URLSearchParams(location.hash.slice(1));
  const kept = others.get("v") === LINK_VERSION ? [...others] : [];
  const rest = new URLSearchParams(kept.filter(([key]) => key !== "v" && !key.startsWith(`${panel.name}.`)));
  const tail = rest.size ? `&${rest}`.replaceAll("%2C", ",").replaceAll("%3B", ";") : "";
  history.replaceState(history.state, "", location.pathname + location.search + fragmentFor([panel]) + tail);
}

// Browsers offer the clipboard only on HTTPS and localhost, and a class often has neither.
async function copyText(text, host) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const focused = document.activeElement;
    const area = host.appendChild(h("textarea", {}, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    focused?.focus();
    return copied;
  }
}
