// Links in format 1, which docs/changing/compatibility.md describes.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { afterEach, describe, test } from "node:test";

import { fragmentFor, isLink, readLink, rememberInAddress } from "../../../../irp/widgets/kit/static/link.js";
import { freeName, panelOf, panels } from "../../../../irp/widgets/kit/static/registry.js";

const DEFAULTS = { stock: 12.5, plan: [18, 4], log_scale: false, step: 3, parts: [[1, 2]], units: "" };
const STORED_LINKS = readFileSync(new URL("../../../browser/links-v1.txt", import.meta.url), "utf8").trim().split(/\s+/);

function panel(name, changes = {}) {
  return { name, state: { ...structuredClone(DEFAULTS), ...changes }, spec: { defaults: DEFAULTS } };
}

describe("writing a link", () => {
  test("it names the panel to open at, and holds only what was changed, in any panel", () => {
    const all = [panel("erlang", { stock: 7 }), panel("value"), panel("region")];
    assert.equal(fragmentFor(all[2], all), "#v=1&at=region&erlang.stock=7");
  });

  test("a point, a switch, an empty value and a table each have their spelling", () => {
    const mine = panel("a", { plan: [20, 5.5], log_scale: true, step: null, parts: [[1, 2], [3, 4]] });
    assert.equal(fragmentFor(mine, [mine]), "#v=1&at=a&a.plan=20,5.5&a.log_scale=true&a.step=&a.parts=1,2;3,4");
  });

  test("any text comes back as it was", () => {
    const units = "Lead time=50% & <b>#2</b> + µ; a,b %2C";
    const mine = panel("plan", { units });
    const { hash } = new URL(fragmentFor(mine, [mine]), "http://localhost/");
    assert.deepEqual(readLink("plan", hash).values, { units });
  });
});

describe("reading a link", () => {
  test("each panel gets its own values, and knows whether the page opens at it", () => {
    const link = "#v=1&at=value&erlang.stock=7&erlang.step=";
    assert.deepEqual(readLink("erlang", link), { values: { stock: "7", step: "" }, shared: false, notices: [] });
    assert.deepEqual(readLink("value", link), { values: {}, shared: true, notices: [] });
    assert.equal(readLink("region", link), null);
  });

  test("an anchor in the prose is no link", () => {
    assert.deepEqual(["", "#Waiting-times", "#v=1", "#v=2"].map(isLink), [false, false, true, true]);
    assert.equal(readLink("erlang", "#erlang"), null);
  });

  for (const link of ["#v=2&erlang.stock=7", "#erlang.stock=7"]) {
    test(`${link} has no version that we know, so it gives a notice and no values`, () => {
      const { values, notices } = readLink("erlang", link);
      assert.deepEqual(values, {});
      assert.match(notices.join(), /format that this version of irp does not know/);
    });
  }

  for (const [lesson, entries] of STORED_LINKS.map((link) => link.split("#"))) {
    test(`the stored link to ${lesson} gives up every value`, () => {
      const decode = (text) => decodeURIComponent(text.replaceAll("+", " "));
      const stored = entries.split("&").filter((entry) => !/^(v|at)=/.test(entry));
      assert.ok(stored.length);
      for (const [, name, key, value] of stored.map((entry) => entry.match(/^(\w+)\.(\w+)=(.*)$/))) {
        assert.equal(readLink(name, `#${entries}`).values[key], decode(value));
      }
    });
  }
});

describe("the address bar", () => {
  function addressAfter(address, changed) {
    let written;
    globalThis.location = new URL(address, "http://localhost/");
    globalThis.history = { replaceState: (_state, _title, to) => (written = to) };
    rememberInAddress(changed);
    return written;
  }

  test("a panel rewrites its own values, and leaves the token and the other panels' values", () => {
    const before = "/or/1?token=abc#v=1&at=value&erlang.step=1&erlang-2.stock=3&value.plan=1,2";
    const after = "/or/1?token=abc#v=1&at=erlang&erlang.stock=7&erlang-2.stock=3&value.plan=1,2";
    assert.equal(addressAfter(before, panel("erlang", { stock: 7 })), after);
  });

  test("values in an unknown format are not passed off as format 1", () => {
    assert.equal(addressAfter("/1#v=2&value.stock=3", panel("erlang")), "/1#v=1&at=erlang");
  });
});

describe("two panels of one kind", () => {
  afterEach(() => panels.clear());

  function show(name, serial, notebook) {
    const spec = { name, serial };
    const model = { get: () => spec, widget_manager: { context: notebook } };
    const view = { name: freeName(model), spec, model };
    panels.add(view);
    return view;
  }

  test("each has a name of its own, and reads only the values under that", () => {
    const names = [1, 2, 3].map((serial) => show("erlang", serial).name);
    assert.deepEqual(names, ["erlang", "erlang-2", "erlang-3"]);
    const values = names.map((name) => readLink(name, "#v=1&erlang.stock=1&erlang-2.stock=2")?.values);
    assert.deepEqual(values, [{ stock: "1" }, { stock: "2" }, undefined]);
  });

  test("a second view of one panel, and a panel in another notebook, keep the plain name", () => {
    const views = [show("erlang", 1, "mine"), show("erlang", 1, "mine"), show("erlang", 2, "yours")];
    assert.deepEqual(views.map(({ name }) => name), ["erlang", "erlang", "erlang"]);
  });

  test("an exercise finds its own panel, or the newest once that one is gone", () => {
    const [first, , third] = [1, 2, 3].map((serial) => show("erlang", serial));
    const question = { panel: "erlang", panel_serial: 1 };
    assert.equal(panelOf(first.model, question), first);
    panels.delete(first);
    assert.equal(panelOf(first.model, question), third);
  });
});
