#!/usr/bin/env python3
"""Opens a report with every kind of figure in Chromium, as on a laptop and on a phone.

    tests/docs/report.py BUILD [FOLDER]

With a FOLDER, the report and pictures of both screens are left there.
"""
import base64
import itertools
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

from browser import Browser
from vision import VISIONS, contrast, difference

HOSTILE = "='\"`touch ran`<script>alert(1)<img src=x onerror=alert(2)>.csv"
COMMANDS = ["calibrate --quick --on sim:torus --ranks 32 --db catune.db",
            "tune nbody n=512 --ranks 8:32 --on sim:torus --trials 3",
            f"tune nbody {shlex.quote('particles=' + HOSTILE)} --ranks 4 --on sim:torus --trials 2",
            "tune spmm rows=1024 density=0.01 cols=16 --ranks 16 --on sim:torus --trials 3",
            "tune fmm n=3000 digits=3 algorithm=fmm --ranks 1 --on sim:torus --trials 1",
            "tune treepm n=512 softening=0.01 steps=1 force_error=0.1 --ranks 1 --on sim:torus --trials 1",
            "report"]
SCREENS = {"laptop": (1366, 768), "phone": (375, 667)}
LEAST_PIXELS, LEAST_CONTRAST, LEAST_DIFFERENCE = 9, 4.5, 8
SOURCE = re.compile(r"measured|simulated|skeleton|predicted")
UNIT = re.compile(r"\((ns|ms|s)\)|µs|B/s|GFlop/s|\(radians| ranks\b(?!,)")

SURVEY = """(() => {
  const shown = (element) => element.getClientRects().length > 0;
  const has_text = (element) => [...element.childNodes].some((node) => node.nodeType == 3 && node.data.trim());
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour.startsWith("rgba") ? behind(element.parentElement) : colour;
  };
  const pixels = (element) => {
    element.closest("figure")?.focus();  // as a tap does
    const scale = element.getScreenCTM?.() ?? {a: 1, b: 0};
    return parseFloat(getComputedStyle(element).fontSize) * Math.hypot(scale.a, scale.b);
  };
  const texts = [...document.body.querySelectorAll("*")].filter((each) => has_text(each) && shown(each));
  return {
    width: document.documentElement.scrollWidth,
    cut_off: [...document.querySelectorAll(".scroll, figure")]
      .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.innerText.slice(0, 80)),
    injected: document.querySelectorAll("script, img, [onerror]").length,
    words: document.body.innerText,
    sizes: texts.map((each) => [each.textContent, pixels(each)]),
    inks: texts.filter((each) => !each.closest("svg")).map((each) => [getComputedStyle(each).color, behind(each)]),
    figures: [...document.querySelectorAll("figure")].map((figure) => ({
      name: figure.getAttribute("aria-label"),
      words: [...figure.querySelectorAll("text")].map((each) => each.textContent.trim()).join(" "),
      fills: [...figure.querySelectorAll("polygon")].map((each) => getComputedStyle(each).fill)}))};
})()"""


def faults_on(browser: Browser, page: Path, width: int, height: int) -> Iterator[str]:
    browser.open(page, width, height)
    survey = browser.value_of(SURVEY)
    asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    if [url for url in asked if not url.startswith("data:")] != [page.as_uri()]:
        yield f"requests: {asked}"
    yield from (f"the browser says: {event['entry']['text']}" for event in browser.seen("Log.entryAdded"))
    if survey["injected"] or HOSTILE not in survey["words"]:
        yield "a file's name did not stay text"
    if survey["width"] > width or survey["cut_off"]:
        yield f"the page is {survey['width']} pixels wide, and these are cut off: {survey['cut_off']}"
    yield from (f"small text: {size:.1f} pixels for {text}" for text, size in survey["sizes"] if size < LEAST_PIXELS)
    yield from (f"faint text: {pair}" for pair in survey["inks"] if contrast(*pair) < LEAST_CONTRAST)
    for kind in ("Regime map", "Time by phase", "Best time", "Timeline", "spectrum", "ping-pong"):
        if not any(kind in figure["name"] for figure in survey["figures"]):
            yield f"no figure of: {kind}"
    for figure in survey["figures"]:
        for what, pattern in (("source", SOURCE), ("unit", UNIT)):
            if not pattern.search(figure["words"]):
                yield f"no {what} in {figure['name']}"
        for a, b in itertools.combinations(sorted({fill for fill in figure["fills"]} - {"none", "rgb(255, 255, 255)"}), 2):
            for vision in VISIONS:
                if difference(a, b, vision) < LEAST_DIFFERENCE:
                    yield f"alike in {vision}: {a} and {b} in {figure['name']}, {difference(a, b, vision):.1f}"


def main() -> int:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium or not shutil.which("gnuplot"):
        print("SKIPPED: needs chromium and gnuplot")
        return 77
    catune = Path(sys.argv[1]).resolve() / "bin/catune"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[2] if len(sys.argv) > 2 else scratch).resolve()
        (folder / HOSTILE).write_text("x,y\n" + "".join(f"{i % 8},{i // 8}\n" for i in range(64)))
        for command in COMMANDS:
            subprocess.run([catune, *shlex.split(command)], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        faults = set()
        with Browser(chromium, Path(scratch) / "browser") as browser:
            for name, screen in SCREENS.items():
                faults |= {f"{name}: {fault}" for fault in faults_on(browser, folder / "report.html", *screen)}
                browser.open(folder / "report.html", *screen)
                area = {"x": 0, "y": 0, "width": screen[0], "height": 4000, "scale": 1}
                picture = browser.call("Page.captureScreenshot", clip=area, captureBeyondViewport=True)
                (folder / f"{name}.png").write_bytes(base64.b64decode(picture["data"]))

            # The checks must be able to fail.
            bad = Path(scratch) / "bad.html"
            bad.write_text('<body style="background: #fff"><img src="other.png"><p style="width: 2000px; font-size: 5px; '
                           'color: #ccc">text<figure aria-label="plot"><svg><polygon fill="#b35"/><polygon fill="#585b55"/></svg>')
            found = " ".join(faults_on(browser, bad, *SCREENS["laptop"]))
            for sign in ("requests", "wide", "small text", "faint text", "no source", "no unit", "alike in"):
                assert sign in found, f"a bad page is not faulted for '{sign}'"
    print(*sorted(faults), sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
