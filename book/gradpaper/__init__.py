"""The replication of Gastner et al. (2014): one folder for each topic, and the archive."""

from pathlib import Path

from gradlib.simulation.models import PAPER_MODELS, PUBLISHED_THRESHOLDS, THE_FOUR

__all__ = ["ARCHIVE", "PAPER_MODELS", "PUBLISHED_THRESHOLDS", "THE_FOUR"]

ARCHIVE = Path(__file__).parent / "archive"
