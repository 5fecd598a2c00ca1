"""The fairtt-dist command. Commands import what they need when run, to start quickly."""
