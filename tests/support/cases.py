"""Small, synthetic inputs that are easy to misread. The tests that use them hold the right values."""

from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "cases"
TABLES = CASES / "tables"
MODELS = CASES / "models"
EXCHANGE = CASES / "exchange"
