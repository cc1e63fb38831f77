"""A report in a browser, used as its reader would use it."""

import io
import json
import shutil
import time
from xml.etree import ElementTree

import pandas as pd
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from benchmarks.browser import open_report, wait


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder, self.errors = browser, folder, []
        self.is_firefox = browser.name == "firefox"
        if self.is_firefox:
            browser.script.add_javascript_error_handler(self.errors.append)

    def resize(self, width, height):
        if self.is_firefox:
            self.browser.browsing_context.set_viewport(
                context=self.browser.current_window_handle,
                viewport={"width": width, "height": height},
            )
        else:
            size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def faults(self):
        """Any errors, and in Chromium any messages and requests, since it was last asked."""
        if self.is_firefox:
            errors, self.errors[:] = list(self.errors), []
            return errors
        events = [json.loads(e["message"])["message"] for e in self.browser.get_log("performance")]
        sent = [
            event["params"] for event in events if event["method"] == "Network.requestWillBeSent"
        ]
        urls = [ask["request"]["url"] for ask in sent if ask["documentURL"].startswith("file:")]
        outside = [url for url in urls if not url.startswith(("data:", "blob:"))]
        return self.browser.get_log("browser") + [
            u for u in outside if not u.endswith("alone.html")
        ]

    def open(self, results, view=""):
        """A copy with no file beside it, at the part of an address that follows the `#`."""
        self.browser.get("about:blank")
        copy = shutil.copy(results / "report.html", self.folder / "alone.html")
        open_report(self.browser, copy, view)
        # Firefox's driver sees the window's properties, and not the page's constants.
        self.script(
            "document.body.appendChild(document.createElement('script')).text = arguments[0]",
            "window.scatter = scatter",
        )

    @property
    def view(self):
        return self.script("return location.hash.slice(1)")

    def step(self, steps):
        """Back or Forward."""
        self.browser.execute_async_script(
            "addEventListener('hashchange', () => arguments[1](), {once: true});"
            "history.go(arguments[0])",
            steps,
        )
        wait(self.browser)

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        """Of all that match and aren't hidden."""
        texts = self.each(selector, "e.checkVisibility() ? e.innerText : ''")
        return " ".join(" ".join(texts).split())

    def script(self, code, *arguments):
        return self.browser.execute_script(code, *arguments)

    def each(self, selector, value="e.textContent"):
        return self.script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {value})", selector
        )

    def in_sight(self, selector):
        """Whether its middle can be seen, with nothing over it."""
        code = """const e = arguments[0], box = e.getBoundingClientRect();
            return e.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))"""  # noqa: E501
        return self.script(code, self.find(selector))

    def scroll_to(self, selector):
        if not self.in_sight(selector):
            self.script("arguments[0].scrollIntoView({block: 'center'})", self.find(selector))
        return self.find(selector)

    def click(self, selector):
        self.scroll_to(selector).click()
        wait(self.browser)

    def select(self, selector, text):
        Select(self.scroll_to(selector)).select_by_visible_text(text)
        wait(self.browser)

    def search(self, text):
        """Paste it over what is there, and give the genes that are listed."""
        code = "arguments[0].select(); document.execCommand('insertText', false, arguments[1])"
        self.click("#search")
        self.script(code, self.find("#search"), text)
        wait(self.browser)
        return self.column("symbol")

    def column(self, key):
        """The cells of the table of genes under a header, which goes by its key."""
        number = 1 + self.each("#genes th", "e.dataset.key").index(key)
        return self.each(f"#genes tbody td:nth-child({number})")

    def sort_by(self, key):
        self.click(f"#genes th[data-key='{key}']")

    def top_of(self, selector):
        """Its place on the screen."""
        return self.script("return arguments[0].getBoundingClientRect().top", self.find(selector))

    def close_panel(self):
        if self.find("#close-panel").is_displayed():
            self.click("#close-panel")

    def download(self, selector):
        """The name and the bytes of the file that a button saves."""
        self.click(selector)
        deadline = time.monotonic() + 20
        while True:
            files = [file for file in self.folder.iterdir() if file.name != "alone.html"]
            is_whole = len(files) == 1 and files[0].suffix in (".tsv", ".svg", ".pdf", ".bib")
            if is_whole and (content := files[0].read_bytes()):
                files[0].unlink()
                return files[0].name, content
            assert time.monotonic() < deadline, files
            time.sleep(0.02)

    def saved(self, selector):
        return self.download(selector)[1].decode()

    def svg_texts(self, selector):
        return list(ElementTree.fromstring(self.saved(selector)).itertext())

    def table(self, selector):
        return pd.read_csv(io.StringIO(self.saved(selector)), sep="\t")

    def at(self, x, y):
        """The mouse, at a place on the scatter."""
        canvas = self.find("#scatter")
        self.script("arguments[0].scrollIntoView({block: 'center'})", canvas)
        left, top = x - canvas.size["width"] / 2, y - canvas.size["height"] / 2
        return ActionChains(self.browser, 0).move_to_element_with_offset(canvas, left, top)

    def on_point(self, row):
        return self.at(*self.script(f"return [scatter.x[{row}], scatter.y[{row}]]"))

    def click_point(self, row):
        self.on_point(row).click().perform()
        wait(self.browser)

    def box_right_of(self, x):
        size = self.find("#scatter").size
        drag = self.at(x, 2).click_and_hold()
        drag.move_by_offset(size["width"] - x - 2, size["height"] - 4).release().perform()
        wait(self.browser)
