"""Each file in programs/ is a test, and states what it expects."""

from pathlib import Path

import pytest

from support import directed

PROGRAMS = sorted(Path(__file__).with_name("programs").glob("*.S"))


@directed.every_setup
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_program(program, setup):
    directed.check(program, setup)


def test_a_wrong_expectation_fails_and_names_its_line():
    with pytest.raises(pytest.fail.Exception, match=r"line 3: EXPECT\(a0, 2\)"):
        directed.check('#include "support/check.inc"\nli a0, 1\nEXPECT(a0, 2)\nPASS\n')
