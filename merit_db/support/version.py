"""Version numbers."""

VERSION = "1.2.0"

# Raise when a change to the engine can alter a design: older databases then stop being trusted.
ENGINE_VERSION = 1
