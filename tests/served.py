"""A command of beatforge that serves a page."""

import json
import subprocess
import time
import urllib.request


class Served:
    def __init__(self, arguments, folder):
        command = ["beatforge", *map(str, arguments), "--port", "0"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(command, cwd=folder, **pipes)
        self.url = self.process.stdout.readline().split()[1].decode()

    def ask(self, route, method="GET", fields=None, **headers):
        body = fields and json.dumps(fields).encode()
        request = urllib.request.Request(self.url + route, body, headers, method=method)
        with urllib.request.urlopen(request, timeout=60) as answer:
            return json.load(answer)

    def until(self, holds):
        for _ in range(1200):
            if holds(state := self.ask("state")):
                return state
            time.sleep(0.05)
        raise AssertionError(state | {"trace": None})

    def stop(self):
        self.process.terminate()
        complaints = self.process.communicate(timeout=60)[1].decode()
        assert self.process.returncode == 0
        assert "Traceback" not in complaints
        return complaints
