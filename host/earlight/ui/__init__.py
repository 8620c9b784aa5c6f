"""Windows and terminal views. They only subscribe, and hold no logic."""
