"""`python -m rarequeue.app` is the command line."""

from rarequeue.app.cli import main

raise SystemExit(main())
