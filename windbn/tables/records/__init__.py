"""The kinds of column that several fits read: durations, dated logs and wind speeds."""
