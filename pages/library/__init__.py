"""The Library page and its actions."""
