"""What `./smartos` runs: the package beside this file, whatever the working directory holds."""

import sys
from pathlib import Path

if sys.version_info < (3, 10):  # noqa: UP036
    sys.stderr.write("smartos: error: python3 is too old: install Python 3.10 or later\n")
    sys.exit(2)

sys.path.insert(0, str(Path(__file__).resolve().parent))

if sys.argv[1:2] == ["--set-up"]:
    from smartos.host import environment, errors

    sys.exit(errors.guard(lambda: environment.set_up(Path(sys.argv[2]))))
else:
    from smartos import cli

    sys.exit(cli.main())
