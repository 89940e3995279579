"""One HTML page about a session. Start with `page`."""
