// anywidget takes one module, which cannot import files. This gives each of ours an address in the browser.

/**
 * Returns the default export of the last module. Widgets of one version share the loaded modules.
 * @param {string} version
 * @param {[name: string, source: string][]} modules each after those that it imports
 * @returns {Promise<unknown>}
 */
export async function load(version, modules) {
  const page = /** @type {{ irpModules?: Record<string, Promise<{ default: unknown }>> }} */ (globalThis);
  const loaded = (page.irpModules ??= {});
  if (!(version in loaded)) {
    /** @type {Map<string, string>} */
    const addresses = new Map();
    let address = "";
    for (const [name, source] of modules) {
      const linked = source.replace(/^(import [^"]*")\.\/([\w-]+\.js)";$/gm, (_, head, file) => `${head}${addresses.get(file)}";`);
      address = URL.createObjectURL(new Blob([linked, `\n//# sourceURL=irp/${name}`], { type: "text/javascript" }));
      addresses.set(name, address);
    }
    loaded[version] = import(address);
  }
  return (await loaded[version]).default;
}
