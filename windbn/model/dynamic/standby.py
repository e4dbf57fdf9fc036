"""The former home of ``Standby``."""

from windbn.model.dynamic_gates import Standby as Standby
