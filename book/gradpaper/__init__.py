"""The replication of Gastner et al. (2014): one folder for each topic, and the archive."""

from pathlib import Path

ARCHIVE = Path(__file__).parent / "archive"
