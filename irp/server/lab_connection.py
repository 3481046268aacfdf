"""JupyterLab's connection to a kernel, as `irp lab` sets it up."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(
            True
        )  # Nagle's algorithm would hold each reply back by some 40 ms.
        return super().connect()
