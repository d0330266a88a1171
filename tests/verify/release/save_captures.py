"""Saves captures into the present folder, with the ledgen that it imports."""

import ledgen

with ledgen.connect("sim") as board:
    with board.capture() as capture:
        board.ncp5612.set_pulses(10)
        board.cat4016.write([0x0201])
        board.ncp5623.set_color("#ff8000")
        board.ncp5623.set_step(9)
        board.cat4026.set_pwm(0.25, 1000)
        board.sleep(0.005)
    capture.save("chips.vcd")
    board.off()

    with board.capture(pins=["cat4026_pwm"], trigger="change") as capture:
        board.play_pattern({"cat4026_pwm": [(0, 1), (2e-6, 0)]}, out_of_spec=True).wait()
    capture.save("runt.vcd")
    board.off()

    with board.capture(pins=["cat4026_pwm", "cat4026_anlg"]) as capture:
        board.cat4026.set_pwm(0.5, 5000)
        board.cat4026.set_analog(0.5)
        board.sleep(0.03)
    capture.save("overflowed.vcd")
