"""Each proof holds, reaches what it talks about, and fails when asked for one cycle more."""

import pytest

from tests.verify.proofs.blank_hold import BlankHoldProof
from tests.verify.proofs.cat4016 import Cat4016Proof, GreyscaleProof
from tests.verify.proofs.cat4026 import Cat4026Proof, LockProof, RampAndFaultProof
from tests.verify.proofs.hand_over import HandOverProof
from tests.verify.proofs.metronome import MetronomeProof
from tests.verify.proofs.ncp5612 import Ncp5612Proof
from tests.verify.proofs.ncp5623 import Ncp5623Proof
from tests.verify.proofs.pattern import HandBackProof
from tests.verify.proofs.proof import Task
from tests.verify.proofs.sby import solve

pytestmark = pytest.mark.verify

PROOFS = (
    Ncp5612Proof,
    Cat4016Proof,
    GreyscaleProof,
    BlankHoldProof,
    Ncp5623Proof,
    Cat4026Proof,
    RampAndFaultProof,
    LockProof,
    HandOverProof,
    MetronomeProof,
    HandBackProof,
)


@pytest.fixture(params=PROOFS)
def proof(request):
    return request.param()


def test_it_holds(proof, tmp_path):
    outcome = solve(proof, Task.PROVE, tmp_path)
    assert outcome.status == "PASS", outcome.summary


def test_it_reaches_every_cover(proof, tmp_path):
    outcome = solve(proof, Task.COVER, tmp_path)
    assert outcome.status == "PASS", outcome.summary
    assert outcome.reached == set(proof.covers)


def test_every_tightened_limit_fails(proof, tmp_path):
    outcome = solve(proof, Task.TIGHTEN, tmp_path)
    assert outcome.status == "FAIL", outcome.summary
    assert outcome.failed == set(proof.tightened)
