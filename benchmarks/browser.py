"""A headless Chromium that can reach no network, for reading a report as its user does."""

import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


def chromium() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync window-size=1200,1400"
    if os.geteuid() == 0:
        flags += " no-sandbox"
    for flag in [*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def wait(browser: webdriver.Chrome) -> None:
    """Until the table, the scatter and the panel are drawn."""
    WebDriverWait(browser, 60, 0.01).until(
        lambda _: browser.find_elements(By.CSS_SELECTOR, "#explore[aria-busy=false]")
    )


def open_report(browser: webdriver.Chrome, path: Path) -> None:
    browser.get(path.resolve().as_uri())
    wait(browser)
