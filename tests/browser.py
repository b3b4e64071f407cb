"""Pages as a real browser lays them out."""

import html
import json
import os
import re
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

PHONE, DESKTOP = 360, 1100
FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync hide-scrollbars dump-dom"
)
# A frame, as a headless window cannot be as narrow as a phone.
MEASURE = """<link rel="icon" href="data:,"><output></output><script>
function measure(frame) {
  const view = frame.contentWindow, page = frame.contentDocument;
  const all = selector => [...page.querySelectorAll(selector)];
  const texts = all("svg text").filter(text => text.getBoundingClientRect().width > 0);
  const isCut = text => {
    const own = text.getBoundingClientRect(), room = text.closest("figure").getBoundingClientRect();
    return own.left < room.left - 1 || own.right > room.right + 1;
  };
  const pixels = text => {
    const scale = text.getScreenCTM();
    return parseFloat(view.getComputedStyle(text).fontSize) * Math.hypot(scale.a, scale.b);
  };
  return {
    overflow: page.documentElement.scrollWidth - frame.width,
    scrolling: all(".scroll, pre").filter(box => box.scrollWidth > box.clientWidth + 1).length,
    tables: all("figure table").length,
    cards: all("figure table").filter(table => !table.tHead.offsetHeight).length,
    images: [...page.images].filter(image => image.naturalWidth > 0).length,
    charts: all("svg[role=img]").filter(chart => chart.getBoundingClientRect().height > 0).length,
    scripts: page.scripts.length,
    ran: "ran" in view,
    fetched: view.performance.getEntriesByType("resource").map(entry => entry.name),
    ids: all("[id]").map(each => each.id),
    text: page.body.innerText,
    chart_texts: texts.map(text => text.textContent),
    cut_texts: texts.filter(isCut).map(text => text.textContent),
    smallest_text: Math.min(99, ...texts.map(pixels)),
  };
}
onload = () => {
  const seen = [...document.querySelectorAll("iframe")].map(measure);
  document.querySelector("output").textContent = JSON.stringify(seen);
};
</script>"""


def require(present, what):
    if not present and not os.environ.get("CI"):
        pytest.skip(f"{what} is not installed")


def render(views, folder):
    """What is shown for each pair of a page's HTML and a width.

    A script that sets `ran` is noticed, and `fetched` lists whatever else the page asked for.
    """
    browser = next(filter(shutil.which, ["google-chrome", "chromium", "chromium-browser"]), None)
    require(browser, "Chromium")
    pages = {f"/{number}": page for number, (page, _) in enumerate(views)}
    pages["/"] = MEASURE + "".join(
        f'<iframe src="/{number}" width="{width}" height="800"></iframe>'
        for number, (_, width) in enumerate(views)
    )

    class Pages(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in pages else 404)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(pages.get(self.path, "").encode())

        def log_message(self, *_):
            pass

    command = [browser, *(f"--{flag}" for flag in FLAGS.split())]
    command += [f"--user-data-dir={folder}/profile", *["--no-sandbox"] * (os.geteuid() == 0)]
    with ThreadingHTTPServer(("127.0.0.1", 0), Pages) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            address = f"http://127.0.0.1:{server.server_port}/"
            shown = subprocess.check_output(
                [*command, address], encoding="utf-8", stderr=subprocess.PIPE
            )
        finally:
            server.shutdown()
    seen = json.loads(html.unescape(re.search("<output>(.*)</output>", shown)[1]))
    return [SimpleNamespace(**each) for each in seen]
