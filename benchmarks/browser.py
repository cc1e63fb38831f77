"""Headless browsers that can reach no network, for reading a report as its user does."""

import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webdriver import WebDriver
from selenium.webdriver.support.wait import WebDriverWait


def chromium(downloads: Path) -> WebDriver:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync window-size=1280,900"
    if os.geteuid() == 0:
        flags += " no-sandbox"
    for flag in [*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(f"--{flag}")
    saving = {
        "download.default_directory": str(downloads),
        "profile.default_content_setting_values.automatic_downloads": 1,
    }
    options.add_experimental_option("prefs", saving)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def firefox(downloads: Path) -> WebDriver:
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox") or ""
    options.add_argument("-headless")
    options.enable_bidi = True
    preferences: dict[str, str | int | bool] = {
        "network.dns.disabled": True,
        "browser.download.folderList": 2,  # which means the next
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
        "browser.download.viewableInternally.enabledTypes": "",
        "pdfjs.disabled": True,
    }
    for key, value in preferences.items():
        options.set_preference(key, value)
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


def wait(browser: WebDriver) -> None:
    """Until the table, the scatter and the panel are drawn."""
    WebDriverWait(browser, 60, 0.01).until(
        lambda _: browser.find_elements(By.CSS_SELECTOR, "#explore[aria-busy=false]")
    )


def open_report(browser: WebDriver, path: Path, view: str = "") -> None:
    """`view` is what follows the `#` in its address."""
    browser.get(path.resolve().as_uri() + (view and f"#{view}"))
    wait(browser)
