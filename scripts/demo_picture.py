"""Remake docs/images/demo-report.png: the top of the demo's report. It needs the dev extra and chromium."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import graphpith
from graphpith_connector.demo.openflights import openflights_graph

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "demo-report.png"
WIDTH, SCALE = 1280, 1.25
MOST_BYTES = 300_000
CLEAR_TRAIT = 0.8
# The picture ends with the map, so the detail beside it is cut to the same height.
CROP = """() => {
    const [map, detail] = [".stack .card", ".detail"].map((selector) => document.querySelector(selector));
    const bottom = detail.querySelector("section").getBoundingClientRect().bottom + 12;
    const height = `${bottom - map.getBoundingClientRect().top}px`;
    Object.assign(detail.style, { height, overflow: "hidden" });
    map.style.height = height;
    return bottom + 15;
}"""


def screenshot(report: Path, rank: int) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400}, device_scale_factor=SCALE, offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("main[aria-busy=false]")
        page.dispatch_event(f".bubble[data-rank='{rank}']", "click")
        return page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": page.evaluate(CROP)})


def main() -> None:
    summary = graphpith.summarize(openflights_graph(), describe="country")
    telling = next(one for one in summary.ranked if any(trait.share >= CLEAR_TRAIT for trait in one.traits))
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        summary.report(report)
        picture = Image.open(io.BytesIO(screenshot(report, telling.rank))).convert("RGB")
    packed = io.BytesIO()
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=4, dither=Image.Dither.NONE).save(
        packed, "png", optimize=True
    )
    if packed.tell() > MOST_BYTES:
        sys.exit(f"The picture has {packed.tell():,} bytes, and the limit is {MOST_BYTES:,}. Lower SCALE.")
    PICTURE.write_bytes(packed.getvalue())


if __name__ == "__main__":
    main()
