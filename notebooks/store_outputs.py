"""Run the notebooks and keep their outputs, so that they can be read without running them."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

for path in sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    # Timings would change the file on every run.
    NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": path.parent}}).execute()
    nbformat.write(notebook, path)
