"""What a long solve is doing. The command prints it; a program sees it by turning this logger on at INFO."""

import logging

PROGRESS = logging.getLogger("notchwise.progress")
