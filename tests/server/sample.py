"""A folder with a start page and two tiny lessons, so that tests of the server need no real lesson."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

# Answers a custom message with its process, its BLAS threads, its last note and the size of any upload.
WIDGET = '''
import os, time, anywidget

class Echo(anywidget.AnyWidget):
    _esm = """export default { render({ model, el }) {
        el.innerHTML = '<button class="ask">Ask</button><button class="upload">Upload</button><output>';
        const [ask, upload, output] = el.children;
        ask.onclick = () => model.send({});
        upload.onclick = () => model.send({}, undefined, [new ArrayBuffer(20 * 2 ** 20)]);
        model.on("msg:custom", (reply) => { output.textContent = JSON.stringify(reply); });
    } }"""
    note, count = None, 0

    def answer(self, _, request, buffers):
        self.note, self.count = request.get("note", self.note), self.count + 1
        deadline = time.monotonic() + request.get("spin", 0)
        while time.monotonic() < deadline:
            pass
        self.send({
            "pid": os.getpid(), "note": self.note, "count": self.count,
            "bytes": sum(buffer.nbytes for buffer in buffers), "blas": os.environ["OPENBLAS_NUM_THREADS"],
        }, [b"a reply with a buffer is a binary message" + bytes(request.get("padding", 0))])

echo = Echo()
echo.on_msg(echo.answer)
echo
'''
WIDE = " + ".join(f"x_{{{k}}}" for k in range(40))
PROSE = f"""Inline $\\lambda/\\nu$, [the second lesson](2-second.ipynb) and [the start](0-start.ipynb).

$${WIDE}$$

| {" | ".join(f"Column{k}" for k in range(12))} |
|{"---|" * 12}
|{" 1 |" * 12}

> A call-out."""


def write_lesson(path, title, *cells, summary="A question?", **metadata):
    kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    opening = new_markdown_cell(f"# {title}\n\n{summary}")
    nbformat.write(
        new_notebook(cells=[opening, *cells], metadata={"kernelspec": kernelspec, **metadata}), path
    )


def write_lessons(folder):
    lab_only = new_code_cell("open('lab-only-ran', 'w').close()", metadata={"tags": ["lab-only"]})
    cards = new_code_cell("", metadata={"tags": ["lesson-cards"]})
    write_lesson(folder / "0-start.ipynb", "Start", cards)
    write_lesson(folder / "1-first.ipynb", "First", new_markdown_cell(PROSE), new_code_cell(WIDGET), lab_only)
    write_lesson(folder / "2-second.ipynb", "Second", new_code_cell(WIDGET))
    (folder / "private.txt").write_text("the teacher's own file")
    return folder
