"""`python -m fairtt` is `fairtt-dist`."""

from fairtt.cli.main import main

main()
