"""`python -m smartos`."""

import sys

from smartos.cli import main

sys.exit(main())
