"""What `make bitstreams` runs."""

from . import refresh

if __name__ == "__main__":
    refresh(print)
