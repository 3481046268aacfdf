"""The linter holds styles and scripts to the browsers that package.json lists, and the README names."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from irp.pages import start_page
from irp.widgets import depot

ROOT = Path(__file__).parents[2]
LINT = """
import { ESLint } from "eslint";
import { readFileSync } from "node:fs";
const linter = new ESLint(), found = [];
for (const [name, text] of JSON.parse(readFileSync(0, "utf8"))) {
  const [result] = await linter.lintText(text, { filePath: `irp/${name}` });
  found.push(result.messages.map(({ message }) => message).join(" "));
}
console.log(JSON.stringify(found));
"""
TOO_NEW = [
    ("a.css", "p { color: light-dark(#000, #fff); }", "light-dark"),
    ("a.css", "p { --ink: light-dark(#000, #fff); }", "Safari 17.5"),
    ("a.css", "p { color: rgb(from red r g b); }", "Relative colours"),
    ("a.css", "p { text { fill: red; } }", "Nested rules"),
    ("a.css", 'p::after { content: "✓" / "solved"; }', "Alternative text"),
    ("a.css", "@starting-style { p { opacity: 0; } }", "starting-style"),
    ("a.js", "requestIdleCallback(() => {});", "Safari 16.4"),
    ("a.js", "document.body.checkVisibility();", "Safari 16.4"),
    ("a.js", "export const letter = /[a-z]/v;", "regular expression flag"),
    ("a.js", "document.body.style.color = `light-dark(#000, #fff)`;", "Safari 17.5"),
    ("a.html", "<style>p { color: light-dark(#000, #fff); }</style>", "light-dark"),
    ("a.html", '<p style="color: light-dark(#000, #fff)">', "light-dark"),
    ("a.html", "<script>requestIdleCallback(alert, {{ options }});</script>", "Safari 16.4"),
]


def node(*arguments, given=""):
    if not (ROOT / "node_modules").exists():
        pytest.skip("ESLint and tsc are not installed: `make lint` installs them")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])  # Node may be in the venv
    options = {"cwd": ROOT, "env": os.environ | {"PATH": path}, "encoding": "utf-8"}
    return subprocess.run(["node", *arguments], input=given, stdout=subprocess.PIPE, **options).stdout


def complaints(files):
    """What ESLint says of each (name, text)."""
    return json.loads(node("--input-type=module", "--eval", LINT, given=json.dumps(files)))


@pytest.mark.slow
def test_the_linter_refuses_what_the_oldest_safari_lacks():
    found = complaints([(name, text) for name, text, _ in TOO_NEW])
    missed = [text for (_, text, cause), said in zip(TOO_NEW, found, strict=True) if cause not in said]
    assert missed == []


@pytest.mark.slow
def test_the_type_checker_refuses_methods_that_the_oldest_safari_lacks(tmp_path):
    too_new = ["Promise.withResolvers", "new Set().union", "AbortSignal.any", "document.body.showPopover"]
    (tmp_path / "a.js").write_text(";\n".join(["[1].findLast", "AbortSignal.timeout", *too_new]))
    types = {"typeRoots": [str(ROOT / "node_modules" / "@types")]}
    settings = {"extends": str(ROOT / "tsconfig.json"), "compilerOptions": types, "include": ["a.js"]}
    (tmp_path / "tsconfig.json").write_text(json.dumps(settings))
    said = node("node_modules/typescript/bin/tsc", "--project", tmp_path)
    assert re.findall(r"Property '(\w+)' does not", said) == [name.rpartition(".")[2] for name in too_new]


@pytest.mark.slow
def test_the_styles_that_python_writes_pass_the_linter():
    assert complaints([("depot.css", depot.panel()._css), ("cards.html", start_page.cards().data)]) == [
        "",
        "",
    ]


def test_the_readme_names_the_browsers_that_the_linter_is_given():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    browsers = json.loads((ROOT / "package.json").read_text())["browserslist"]
    assert [browser for browser in browsers if browser.replace(" >= ", " ") not in readme] == []
