import ast

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter, MarkdownExporter

from tests.notebook_widgets import NOTEBOOKS, panels_of


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_cleanly_and_converts_with_its_pictures(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}}).execute()
    code = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    assert all(cell.outputs for cell in code if isinstance(ast.parse(cell.source).body[-1], ast.Expr))
    assert not [output for cell in code for output in cell.outputs if output.get("name") == "stderr"]
    panels = len(panels_of(path))
    # The notebook holds the widgets' state, so nbconvert would prefer a widget to a picture beside it.
    page, _ = HTMLExporter().from_notebook_node(notebook)
    text, files = MarkdownExporter().from_notebook_node(notebook)
    assert page.count('src="data:image/png') >= panels
    assert len(files["outputs"]) >= panels
    assert "<Panel" not in text
