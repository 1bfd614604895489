"""Write the report of a made-up European day, and open it in Chromium.

The floor beside it is an ordinary Plotly page with one line of three points.

Run from the repository's root: python benchmarks/report.py
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright
from report_day import european_workspace

REPEATS = 5
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
COMMAND = """
import re, sys, time
from gridclock.cli import main
from gridclock.core.process import own_the_process
own_the_process()
try:
    main(["report", "--workspace", sys.argv[1]])
finally:
    print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
UNTIL_DRAWN = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.querySelector(".main-svg")) await frame();
    await frame();
    const [paint] = performance.getEntriesByName("first-contentful-paint");
    return [paint?.startTime ?? performance.now(), performance.now()];
}"""
EVERY_CHART = """async () => {
    const took = [];
    for (const figure of document.querySelectorAll("figure.chart")) {
        const start = performance.now();
        figure.dispatchEvent(new Event("change"));
        took.push(performance.now() - start);
    }
    return took;
}"""


def write(workspace):
    """The whole command in a new process: its file, wall and CPU seconds, and peak memory."""
    start = time.perf_counter()
    command = [sys.executable, "-c", COMMAND, workspace.root]
    path, usage = subprocess.check_output(command, text=True).splitlines()
    cpu, peak_kb = map(float, usage.split())
    return Path(path), time.perf_counter() - start, cpu, peak_kb / 1024


def opened(browser, path):
    """In a new tab: seconds to the first text and to the first chart, and then for each chart."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.goto(path.as_uri(), wait_until="commit")
        text, chart = page.evaluate(UNTIL_DRAWN)
        return text / 1000, chart / 1000, max(page.evaluate(EVERY_CHART), default=0) / 1000


def medians(runs):
    return [statistics.median(figures) for figures in zip(*runs, strict=True)]


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        workspace, floor = european_workspace(Path(folder)), Path(folder, "floor.html")
        runs = [write(workspace) for _ in range(3)]
        report, (wall, cpu, peak_mb) = runs[0][0], medians(run[1:] for run in runs)
        print(f"gridclock report: {wall:.1f} s, {cpu:.1f} s of CPU, {peak_mb:.0f} MB at most")
        go.Figure(go.Scatter(y=[1, 3, 2])).write_html(floor)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for name, path in (("The report", report), ("A Plotly page of one line", floor)):
            text, chart, slowest = medians(opened(browser, path) for _ in range(REPEATS))
            print(
                f"{name}, {path.stat().st_size / 1e6:.1f} MB: text after {text:.2f} s, "
                f"the first chart after {chart:.2f} s"
                + (f", the slowest chart in {slowest:.2f} s more" if slowest else "")
            )


if __name__ == "__main__":
    main()
