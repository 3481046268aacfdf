"""A student without a browser: it asks for pages and talks to their widgets as Voila's front end does."""

import json
import re
import time
import uuid
from urllib.parse import urljoin, urlsplit

import requests
import websocket
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)

_PROTOCOL = "v1.kernel.websocket.jupyter.org"


class Visitor:
    """One browser's cookies. `link` is the server's link, with or without its token."""

    def __init__(self, link):
        self.link, self.query = link, urlsplit(link).query
        self.http = requests.Session()
        self.http.trust_env = False

    def request(self, method, path, **options):
        return self.http.request(method, urljoin(self.link, path), params=self.query, timeout=180, **options)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def fetch(self, lesson):
        """The lesson's page, whose scripts have not run yet."""
        response = self.get(lesson)
        response.raise_for_status()
        return Page(self, response.text)

    def open(self, lesson):
        return self.fetch(lesson).connect()

    def connect(self, kernel_id, **options):
        url = urljoin(self.link, f"api/kernels/{kernel_id}/channels?session_id={uuid.uuid4()}")
        cookie = "; ".join(f"{name}={value}" for name, value in self.http.cookies.items())
        return websocket.create_connection(
            url.replace("http", "ws", 1),
            timeout=60,
            cookie=cookie,
            subprotocols=[_PROTOCOL],
            http_no_proxy=["127.0.0.1"],
            **options,
        )


class Page:
    def __init__(self, visitor, html):
        self.visitor, self.html = visitor, html
        self.config = json.loads(re.search(r'id="jupyter-config-data"[^>]*>(.*?)</script>', html)[1])
        self.kernel_id = self.config["kernelId"]
        self.widgets = re.findall(r'"model_id": "(\w+)"', html)
        self.socket = None

    def connect(self):
        self.socket = self.visitor.connect(self.kernel_id)
        return self

    def has_kernel(self):
        """What the page's script asks every few seconds. It counts as a sign of life."""
        return self.visitor.get(f"api/kernels/{self.kernel_id}").ok

    def leave(self):
        goodbye = f"voila/api/shutdown/{self.kernel_id}"
        self.visitor.request("POST", goodbye, data={"_xsrf": self.config["xsrf"]}).raise_for_status()
        if self.socket:
            self.socket.shutdown()

    def send(self, kind, content, channel="shell", buffers=(), metadata=None):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "page", "version": "5.3"}
        parts = [json.dumps(part).encode() for part in (header, {}, metadata or {}, content)]
        self.socket.send_binary(serialize_msg_to_ws_v1([*parts, *buffers], channel))

    def receive(self):
        """The next message's type, content and buffers."""
        # Pings alone would keep a read from timing out.
        deadline = time.monotonic() + self.socket.gettimeout()
        while (frame := self.socket.recv_data(control_frame=True))[0] != websocket.ABNF.OPCODE_BINARY:
            if frame[0] == websocket.ABNF.OPCODE_CLOSE:
                raise ConnectionError("the server closed the socket")
            if time.monotonic() > deadline:
                raise TimeoutError("the kernel did not answer")
        _, (header, _, _, content, *buffers) = deserialize_msg_from_ws_v1(frame[1])
        return json.loads(header)["msg_type"], json.loads(content), buffers

    def tell(self, request, widget=0, buffers=()):
        data = {"method": "custom", "content": request}
        self.send("comm_msg", {"comm_id": self.widgets[widget], "data": data}, buffers=buffers)

    def listen(self, method="custom"):
        """The next comm message of that method: its data and its buffers."""
        while True:
            kind, content, buffers = self.receive()
            if kind == "comm_msg" and content["data"].get("method") == method:
                return content["data"], buffers

    def ask(self, widget=0, **request):
        """Send a widget a custom message, and return its reply."""
        self.tell(request, widget)
        return self.listen()[0]["content"]

    def states(self):
        """The state of each shown widget, fetched as the front end does when the page opens."""
        comm = {"comm_id": uuid.uuid4().hex}
        opening = comm | {"target_name": "jupyter.widget.control", "data": {}}
        self.send("comm_open", opening, metadata={"version": "1.0.0"})
        self.send("comm_msg", comm | {"data": {"method": "request_states"}})
        states = self.listen("update_states")[0]["states"]
        return [states[widget]["state"] for widget in self.widgets]
