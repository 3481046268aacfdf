"""The private or undocumented names that we use of other packages, each of which may go in any release.

To raise a package's upper bound, install the new version and run this file, and then the live tests.
"""

import ast
import re
import tomllib
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import pytest
from jupyter_core.paths import jupyter_path
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]

# The package, one of its modules, and the names that this must define.
PYTHON = [
    ("ipykernel", "ipykernel.ipkernel", "comm_manager"),
    ("ipykernel", "ipykernel.kernelapp", "IPKernelApp shell"),
    ("ipywidgets", "ipywidgets.widgets.widget", "_model_id on_widget_constructed _repr_mimebundle_"),
    ("ipywidgets", "ipywidgets", "register_comm_target"),
    ("jinja2", "jinja2.utils", "htmlsafe_json_dumps"),
    ("jupyter-client", "jupyter_client.channels", "get_msg"),
    ("jupyter-client", "jupyter_client.manager", "provisioner"),
    ("jupyter-client", "jupyter_client.provisioning.local_provisioner", "process pid"),
    ("jupyter-server", "jupyter_server.services.kernels.connection.base", "deserialize_msg_from_ws_v1"),
    ("jupyter-server", "jupyter_server.services.kernels.connection.base", "websocket_handler"),
    ("jupyter-server", "jupyter_server.services.kernels.kernelmanager", "start_watching_activity emit"),
    ("jupyter-server", "jupyter_server.services.kernels.websocket", "pre_get connection"),
    ("jupyterhub", "jupyterhub.singleuser.extension", "JupyterHubIdentityProvider"),
    ("jupyterlab-server", "jupyterlab_server.config", "get_federated_extensions"),
    ("nbclient", "nbclient.client", "widget_state widget_buffers"),
    ("nbconvert", "nbconvert.filters.markdown_mistune", "IPythonRenderer MarkdownWithMath"),
    ("tornado", "tornado.websocket", "ws_connection stream"),
    ("voila", "voila.app", "init_settings kernel_manager identity_provider labextensions_path"),
    ("voila", "voila.execute", "VoilaExecutor"),
    ("voila", "voila.paths", "collect_static_paths"),
    ("voila", "voila.utils", "get_page_config"),
    ("xlrd", "xlrd.book", "get_record_parts"),
]
# The package, the folder of its scripts among Jupyter's data, and the names that those must hold.
_VOILA_MANAGER = "voila/labextensions/@voila-dashboards/widgets-manager8"
JAVASCRIPT = [
    ("anywidget", "labextensions/anywidget", "widget_manager AbortSignal.timeout(2000)"),
    ("ipywidgets", "labextensions/@jupyter-widgets/jupyterlab-manager", "widget_manager context"),
    ("jupyterlab", "lab/static", "jp-NotebookPanel jp-OutputArea-child jp-OutputArea-output"),
    ("jupyterlab", "lab/static", "jp-RenderedImage jp-RenderedMarkdown"),
    ("voila", "voila/templates/base/static", "jupyterapp widgetManager vnd.voila.cell-output+json"),
    ("voila", _VOILA_MANAGER, "_loadFromKernel _loadFromKernelModels _handleCommOpen registeredModels"),
    ("voila", _VOILA_MANAGER, "_pending_msgs _msg_buffer _expectedEchoMsgIds _deserialize_state"),
]
# Where a name alone is too common to tell anything, the code that defines it.
DEFINITIONS = {"context": "get context()"}


def names_defined_in(module):
    """A module's functions and classes, and whatever it assigns to. It is read, and never imported."""
    package, *inner = module.split(".")
    path = Path(find_spec(package).origin).parent.joinpath(*inner)
    files = [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]
    for file in files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            match node:
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                    yield node.name
                case ast.Name(id=name, ctx=ast.Store()) | ast.Attribute(attr=name, ctx=ast.Store()):
                    yield name


@cache
def scripts_in(folder):
    installed = next(path for path in map(Path, jupyter_path(folder)) if path.is_dir())
    return "".join(path.read_text(encoding="utf-8") for path in installed.rglob("*.js"))


def assert_none_gone(package, place, gone):
    assert not gone, f"{package} {version(package)} no longer has {', '.join(gone)} in {place}"


@pytest.mark.parametrize(("package", "module", "names"), PYTHON)
def test_a_package_still_has_its_python_names(package, module, names):
    defined = set(names_defined_in(module))
    assert_none_gone(package, module, [name for name in names.split() if name not in defined])


@pytest.mark.parametrize(("package", "folder", "names"), JAVASCRIPT)
def test_a_package_still_has_its_javascript_names(package, folder, names):
    def is_there(name):
        return re.search(re.escape(DEFINITIONS.get(name, name)) + r"(?![\w-])", scripts_in(folder))

    assert_none_gone(package, folder, [name for name in names.split() if not is_there(name)])


def test_exactly_these_packages_have_an_upper_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = map(Requirement, project["dependencies"] + project["optional-dependencies"]["test"])
    bounded = {each.name for each in requirements if any(limit.operator == "<" for limit in each.specifier)}
    assert bounded == {package for package, _, _ in PYTHON + JAVASCRIPT}


def test_every_underscored_name_in_our_javascript_is_listed():
    ours = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "irp").rglob("*.js"))
    listed = {name for _, _, names in JAVASCRIPT for name in names.split()}
    documented = {"_css"}  # anywidget's trait for a stylesheet
    assert set(re.findall(r"\.(_[a-zA-Z]\w*)", ours)) - listed == documented
