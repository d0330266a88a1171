"""How long the waveform viewer takes for a frame, in Chromium with no graphics card.

Each capture has a million edges or samples, and is opened in the panel, which shows it whole. A
frame lasts from one animation frame to the next, with a turn of the wheel in each.
"""

import statistics
import tempfile
import time
from itertools import islice
from pathlib import Path

import ledgen
from benchmarks import check
from tests.verify.browser.chromium import Tabs, launch

SCREEN = {"width": 1920, "height": 1080}
ZOOM_AND_PAN = """async (canvas) => {
    const { left, top, width } = canvas.getBoundingClientRect();
    const pointer = { clientX: left + 0.4 * width, clientY: top + 100, cancelable: true };
    const frames = [];
    let last = await new Promise(requestAnimationFrame);
    for (let step = 0; step < 480; step++) {
        const zoom = { deltaY: step < 240 ? -40 : 40 };
        const turn = step % 2 ? { deltaX: 30 } : zoom;
        canvas.dispatchEvent(new WheelEvent("wheel", { ...pointer, ...turn }));
        const now = await new Promise(requestAnimationFrame);
        frames.push(now - last);
        last = now;
    }
    return frames;
}"""


def main() -> None:
    scope_edges = check.SCOPE_EDGES * check.MILLION // check.SCOPE_ROWS
    cases = [
        ("I²C", check.i2c, check.write_vcd, check.MILLION),
        ("CAT4016 greyscale", check.greyscale, check.write_vcd, check.MILLION),
        ("CAT4026 ramps", check.ramps, check.write_vcd, check.MILLION),
        ("I²C, in volts", check.i2c, check.write_scope_csv, scope_edges),
    ]
    print("| Capture | Opens in | Median frame | 95 % of frames | Slowest |\n|---|--:|--:|--:|--:|")
    with (
        tempfile.TemporaryDirectory() as folder,
        ledgen.connect("sim") as board,
        ledgen.panel.serve(board) as url,
        launch() as browser,
    ):
        path = Path(folder, "capture")
        for title, traffic, write, edges in cases:
            write(path, islice(check.edges_of(traffic), edges))
            page = Tabs(browser).open(f"{url}#waveforms", viewport=SCREEN)
            began = time.perf_counter()
            page.locator("#waveforms input[type=file]").set_input_files(path)
            page.locator(".viewer-plot[data-start]").wait_for(timeout=120_000)
            opening = time.perf_counter() - began
            frames = sorted(page.locator(".viewer canvas").evaluate(ZOOM_AND_PAN))
            figures = statistics.median(frames), frames[len(frames) * 95 // 100], frames[-1]
            cells = " | ".join(f"{figure:.0f} ms" for figure in figures)
            print(f"| {title} | {opening:.1f} s | {cells} |", flush=True)
            page.close()


if __name__ == "__main__":
    main()
