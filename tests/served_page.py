"""`notchwise serve` in a process of its own, on a free port of the loopback address."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

FLAGS = [f"--disable-{name}" for name in ("gpu", "quic", "background-networking", "component-update", "sync")]
FLAGS += ["--no-first-run", "--no-proxy-server", "--host-resolver-rules=MAP *.test 127.0.0.1"]


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    temporary: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    @contextmanager
    def response(self, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers)
            yield connection.getresponse()

    def request(self, path, body=None, **headers):
        with self.response(path, body, **headers) as response:
            return response.status, response.read().decode()

    def job(self, until=None, **request):
        """Its messages in one dictionary, up to the first with the key `until`."""
        reply = {}
        with self.response("/job", json.dumps(request)) as response:
            for line in response:
                reply |= json.loads(line)
                if until in reply:
                    break
        return reply


@contextmanager
def served(folder, environment=None, **limits):
    """Started in `folder`, with any of `notchwise.web.limits` changed."""
    (temporary := Path(folder, "temporary")).mkdir()
    program = (
        f"from notchwise.web import limits; vars(limits).update({limits}); import notchwise.__main__ as m; m.main()"
    )
    words = [sys.executable, "-c", program, "serve", "--port", "0", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(temporary)} | (environment or {})
    with subprocess.Popen(words, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process, int(re.search(r":(\d+)/", process.stdout.readline())[1]), temporary)
        finally:
            process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
