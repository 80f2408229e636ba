"""The tabs: each is a few views and the settings that only they need."""
