"""JupyterLab may run widget callbacks on another thread than cells, and matplotlib is not thread-safe."""

import threading

DRAWING = threading.RLock()
