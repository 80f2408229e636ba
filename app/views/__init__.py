"""The views: each is one card that computes off the event loop and draws the result."""
