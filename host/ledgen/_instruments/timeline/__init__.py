"""From driver calls at given times to a program that the FPGA plays."""
