"""The result of the trial study."""

from dataclasses import asdict, dataclass

from windbn.base.display import Displayed


@dataclass(frozen=True)
class MedianLife(Displayed):
    """The time by which a node has failed with probability one half."""

    node: str
    time: float
    time_unit: str

    def to_dict(self):
        return asdict(self)

    def to_frame(self):
        import pandas as pd

        return pd.DataFrame([self.to_dict()])
