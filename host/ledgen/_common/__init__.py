"""What every layer may use: quantities, units of time, text files, and checks of arguments."""
