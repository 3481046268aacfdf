/** @import { PanelView } from "./panel.js" */

const page = /** @type {{ irpPanels?: Set<PanelView> }} */ (globalThis);

/** The panels on the page, which links and exercises reach by name. Each kind of widget loads its own copy of this module. */
export const panels = (page.irpPanels ??= new Set());
