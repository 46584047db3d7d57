"""`python -m galbb`."""

import sys

from galbb.cli import main

sys.exit(main())
