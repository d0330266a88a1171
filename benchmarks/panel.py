"""How quickly the front panel acts and draws, in headless Chromium on a virtual board."""

import statistics
import threading
import time

import numpy as np
from playwright.sync_api import Page, expect

import ledgen
from ledgen.rig import CAT4016Settings, Rig
from ledgen_platforms.virtual import VirtualBoard, Wiring
from tests.verify.browser.chromium import Tabs, launch
from tests.verify.browser.panel import field

RIG = Rig(cat4016=CAT4016Settings(chips=64))
PRESSES = 40
SECONDS = 3

PRESS_ENTER = """(input, value) => {
    input.value = value;
    const pressed = Date.now();
    input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
    return pressed / 1000;
}"""
DRAG = """async (slider, seconds) => {
    const shown = slider.parentElement.querySelector("[type=number]");
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const move = (value) => { slider.value = value; slider.dispatchEvent(new Event("input")); };
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; await pause(4)) {
        move(1 + Math.floor(14 * Math.random()));
    }
    const letGo = performance.now();
    move(slider.max);
    slider.dispatchEvent(new Event("change"));
    while (shown.value !== "31") await pause(1);
    return performance.now() - letGo;
}"""
COUNT_REDRAWS = """async (canvas, seconds) => {
    const pen = canvas.getContext("2d");
    let count = 0;
    const clear = pen.clearRect.bind(pen);
    pen.clearRect = (...area) => { count++; clear(...area); };
    await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    return count / seconds;
}"""
DRAW_GREYSCALE = """async (canvas, seconds) => {
    const { drawMatrix, layOut } = await import("./matrix-picture.js");
    let count = 0;
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; count++) {
        const levels = Array.from({ length: 1024 }, () => 1 + Math.floor(255 * Math.random()));
        drawMatrix(canvas, layOut({ width: 16, levels }, canvas.clientWidth), levels, null);
        await new Promise(requestAnimationFrame);
    }
    return count / seconds;
}"""


class WatchedBoard(VirtualBoard):
    """Notes the wall time by which CNTL has moved. It looks only after each reply, so is late."""

    moved_at = 0.0

    def read(self, timeout: float) -> bytes:
        level = self.levels["ncp5612_cntl"]
        data = super().read(timeout)
        if self.levels["ncp5612_cntl"] != level:
            self.moved_at = time.time()
        return data


def time_presses(page: Page, virtual: WatchedBoard) -> list[float]:
    delays = []
    for press in range(PRESSES):
        is_on = press % 2 == 0
        pressed = field(page, "NCP5612 current").evaluate(PRESS_ENTER, 6 if is_on else 0)
        time.sleep(0.2 + press / PRESSES / 10)  # so that presses fall at each phase of the polling
        expect(page.get_by_role("img", name=f"LED1: {'lit' if is_on else 'dark'}")).to_be_visible()
        delays.append(1000 * (virtual.moved_at - pressed))
    return delays


def redraws_beside_a_script(page: Page, board: ledgen.Board) -> float:
    done = threading.Event()

    def script() -> None:
        rng = np.random.default_rng(1)
        while not done.is_set():
            board.cat4016.write(rng.integers(1 << 16, size=64).tolist())

    thread = threading.Thread(target=script)
    thread.start()
    try:
        return page.locator("#chips canvas").evaluate(COUNT_REDRAWS, SECONDS)
    finally:
        done.set()
        thread.join()


def main() -> None:
    with (
        WatchedBoard(RIG.design, wiring=Wiring(cat4016_chips=64)) as virtual,
        ledgen.connect(virtual, rig=RIG) as board,
        ledgen.panel.serve(board) as url,
        launch() as browser,
    ):
        board.cat4016.write([0] * 64)
        page = Tabs(browser).open(url)
        delays = time_presses(page, virtual)
        print(
            f"from Enter to the pin: {statistics.median(delays):.0f} ms, "
            f"and {max(delays):.0f} ms at worst of {PRESSES}"
        )
        lag = field(page, "Slider for the current of the NCP5612").evaluate(DRAG, SECONDS)
        print(f"after a drag of {SECONDS} s, the board's last value is on the page in {lag:.0f} ms")
        rate = redraws_beside_a_script(page, board)
        print(f"1024 LEDs that a script writes: {rate:.0f} redraws a second")
        rate = page.locator("#chips canvas").evaluate(DRAW_GREYSCALE, SECONDS)
        print(f"1024 LEDs in greyscale, with no board: {rate:.0f} redraws a second")


if __name__ == "__main__":
    main()
