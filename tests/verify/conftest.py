import pytest

from tests.verify.release.export import COMMITS, ReleasedBoard, export_release


@pytest.fixture(scope="session", params=COMMITS)
def release(request, tmp_path_factory):
    """Each release's source, in a temporary folder."""
    return export_release(request.param, tmp_path_factory.mktemp("release").resolve())


@pytest.fixture
def released_board(release, tmp_path):
    """The release's virtual board, for today's host: `board = released_board.connect(rig)`."""
    board = ReleasedBoard(release, tmp_path)
    yield board
    board.stop()
