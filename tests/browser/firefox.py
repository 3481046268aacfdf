"""The machine's own Firefox, driven over the standard WebDriver BiDi protocol.

Playwright needs a build of its own, or commands that Debian's Firefox does not have yet.
"""

import json
import shutil
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import websocket

from tests import launch

ENTER, ARROW_RIGHT = "\ue007", "\ue014"  # as WebDriver writes keys

# With no proxy and no look-up of names, only an address such as 127.0.0.1 can be reached.
_OFFLINE = {
    "network.proxy.type": 0,
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,",
    "browser.region.update.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}
# Firefox then ends rather than connect to another machine, and heeds the setting of its settings server.
_LOOPBACK_ONLY = {"MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}


def firefox_path():
    """Firefox on PATH, or None."""
    for path in filter(None, map(shutil.which, ("firefox-esr", "firefox"))):
        # Ubuntu may have only a stub under these names.
        if subprocess.run([path, "--version"], capture_output=True).returncode == 0:
            return path
    return None


class Tab:
    """A tab that is used with the mouse and the keyboard, and read with JavaScript."""

    def __init__(self, socket):
        self._socket = socket
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.create", type="tab")["context"]
        self._send("browsingContext.setViewport", context=self._context, viewport=launch.LAPTOP)

    def open(self, url):
        self._send("browsingContext.navigate", context=self._context, url=url, wait="interactive")

    def evaluate(self, expression):
        """The value of a JavaScript expression, or None for undefined."""
        script = {"expression": f"JSON.stringify(({expression}) ?? null)", "awaitPromise": False}
        outcome = self._send("script.evaluate", target={"context": self._context}, **script)
        assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
        return json.loads(outcome["result"]["value"])

    def wait_for_text(self, selector, text):
        shown = f"{_element(selector)}?.textContent ?? ''"
        try:
            launch.wait_for(lambda: text in self.evaluate(shown))
        except TimeoutError:
            raise AssertionError(f"{selector} says {self.evaluate(shown)!r}, not {text!r}") from None

    def drag(self, selector, start, end):
        """Press at one share of the element's width, and release at another."""
        self.evaluate(f"{_element(selector)}.scrollIntoView({{ block: 'center' }})")
        box = self.evaluate(f"{_element(selector)}.getBoundingClientRect()")

        def move(share):
            x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
            return {"type": "pointerMove", "x": round(x), "y": round(y)}

        press, release = {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}
        self._act("pointer", [move(start), press, move(end), release])

    def type(self, selector, keys):
        """Press `keys` in the element. In a box, they replace its text."""
        self.evaluate(f"{_element(selector)}.focus(), {_element(selector)}.select()")
        self._act("key", [{"type": stroke, "value": key} for key in keys for stroke in ("keyDown", "keyUp")])

    def _act(self, device, actions):
        source = {"type": device, "id": device, "actions": actions}
        self._send("input.performActions", context=self._context, actions=[source])

    def _send(self, method, **parameters):
        self._socket.send(json.dumps({"id": 1, "method": method, "params": parameters}))
        reply = json.loads(self._socket.recv())  # no event comes between, since none was asked for
        assert reply["type"] == "success", reply
        return reply["result"]


def _element(selector):
    return f"document.querySelector({json.dumps(selector)})"


@contextmanager
def firefox_tab():
    """A tab of a headless Firefox that can reach loopback only."""
    port = launch.free_port()
    with tempfile.TemporaryDirectory(prefix="irp-firefox-", ignore_cleanup_errors=True) as profile:
        preferences = [f'user_pref("{name}", {json.dumps(value)});' for name, value in _OFFLINE.items()]
        Path(profile, "user.js").write_text("\n".join(preferences))
        command = [firefox_path(), "--headless", "--profile", profile, "--remote-debugging-port", port]
        with launch.running(command, f"http://127.0.0.1:{port}/", _LOOPBACK_ONLY):
            options = {"timeout": 120, "suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
            with closing(websocket.create_connection(f"ws://127.0.0.1:{port}/session", **options)) as socket:
                yield Tab(socket)
