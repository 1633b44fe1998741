"""A person at a real browser, Chromium or Firefox, who knows things only by the words on the page."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest

_PATIENCE = 60
# Finds the first element in view for an XPath; a script, so that both browsers look in the same way.
_FIND = """(path) => {
  if (document.querySelector("[aria-busy], [data-pending]")) return null;
  const refusal = document.querySelector(".problem:not(:empty)");
  if (refusal) throw new Error(refusal.textContent);
  const found = document.evaluate(path, document, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
  const all = Array.from({ length: found.snapshotLength }, (_, place) => found.snapshotItem(place));
  return all.find((element) => element.checkVisibility()) ?? null;
}"""
_FIREFOX_SETTINGS = {
    # No name is looked up, so the browser cannot call home.
    "network.dns.disabled": "true",
    "network.captive-portal-service.enabled": "false",
    "network.connectivity-service.enabled": "false",
    "fission.autostart": "false",
    "dom.ipc.processPrelaunch.enabled": "false",
}


class Person:
    """`within` narrows a search to the panel whose summary holds those words."""

    def __init__(self, url):
        self.url = url

    def fill(self, label, text, within=None):
        self._type(self._field(label, within), str(text))

    def choose(self, label, option, within=None):
        self._pick(self._field(label, within), option)

    def press(self, words, within=None):
        kinds = "self::button or self::a or self::summary or self::label"
        self._find(f'{_panel(within)}//*[{kinds}][starts-with(normalize-space(), "{words}")]').click()

    def sees(self, words):
        self._find(f'//main[contains(normalize-space(), "{words}")]')

    def _field(self, label, within):
        named = f'{_panel(within)}//label[starts-with(normalize-space(), "{label}")]'
        return self._find(f"{named}//*[@name] | //*[@id = {named}/@for]")

    def _find(self, path):
        deadline = time.monotonic() + _PATIENCE
        while (element := self._look(path)) is None:
            assert time.monotonic() < deadline, f"{path} is not on the page:\n{self.text()}"
            time.sleep(0.05)
        return element


def _panel(words):
    return f'//details[summary[contains(., "{words}")]]' if words else ""


class AtChromium(Person):
    def __init__(self, url, page):
        super().__init__(url)
        self.page = page

    def open(self, path):
        self.page.goto(self.url + path)

    def text(self):
        return self.page.inner_text("main")

    def _look(self, path):
        return self.page.evaluate_handle(_FIND, path).as_element()

    def _type(self, field, text):
        field.fill(text)

    def _pick(self, field, option):
        field.select_option(option)


class AtFirefox(Person):
    def __init__(self, url, driver):
        super().__init__(url)
        self.driver = driver

    def open(self, path):
        self.driver.navigate(self.url + path)

    def text(self):
        return self.driver.find_element("tag name", "main").text

    def _look(self, path):
        return self.driver.execute_script(f"return ({_FIND})(arguments[0])", [path])

    def _type(self, field, text):
        field.clear()
        field.send_keys(text)

    def _pick(self, field, option):
        field.find_element("xpath", f'option[@value = "{option}"]').click()


@contextmanager
def firefox(profile):
    """The system's own Firefox, which Playwright cannot drive, through Mozilla's Marionette."""
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        pytest.skip("this test needs firefox on PATH")
    marionette = pytest.importorskip("marionette_driver.marionette", reason="it needs marionette-driver")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    settings = _FIREFOX_SETTINGS | {"marionette.port": port}
    (profile / "user.js").write_text(
        "".join(f'user_pref("{key}", {value});\n' for key, value in settings.items())
    )
    command = [path, "--headless", "--marionette", "--no-remote", "--profile", str(profile)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            driver = marionette.Marionette("127.0.0.1", port=port)
            driver.start_session(timeout=_PATIENCE)
            yield driver
            with suppress(OSError):
                driver.delete_session()
        finally:
            process.terminate()
