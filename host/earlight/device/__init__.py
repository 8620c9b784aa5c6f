"""The board as the host sees it: links, pairing, flashing and the bench test."""
