import json
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from sigcat._paper.config import load_config
from sigcat._paper.data import downloads


@pytest.fixture(scope="session")
def config():
    return load_config()


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(downloads, "PAUSES_SECONDS", (0, 0))
    monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", 5)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.hits[self.path] += 1
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "silence":
            self.server.closing.wait()
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            body, promised = answer if isinstance(answer, tuple) else (answer, len(answer))
            self.send_response(200)
            self.send_header("Content-Length", str(promised))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.hits, self.closing = {}, Counter(), threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"

    def serve(self, path, *answers):
        """Answer in turn, repeating the last: bytes, (bytes, promised length), a status, or "silence"."""
        self.answers[path] = list(answers)
        return self.url + path

    def serve_api(self, uci_id, csv, *, ids=(), targets=(), features=None, data_url=None):
        """Imitate UCI's API for one set."""
        header = csv.splitlines()[0].split(",")
        features = features or [name for name in header if name not in (*ids, *targets)]
        roles = {"ID": ids, "Feature": features, "Target": targets}
        metadata = {
            "uci_id": uci_id,
            "name": "a set",
            "data_url": data_url or self.serve(f"/static/public/{uci_id}/data.csv", csv.encode()),
            "variables": [{"name": name, "role": role} for role, names in roles.items() for name in names],
            "additional_info": None,
            "intro_paper": None,
        }
        self.serve(f"/api/dataset?id={uci_id}", json.dumps({"status": 200, "data": metadata}).encode())


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.closing.set()
        running.shutdown()
