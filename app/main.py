"""The script behind `panel serve app`."""

from rarequeue.app.dashboard import session_page

session_page().servable(title="rarequeue")
