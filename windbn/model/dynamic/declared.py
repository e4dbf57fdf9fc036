"""The former home of ``ORDER``."""

from windbn.model.gates import ORDER as ORDER
