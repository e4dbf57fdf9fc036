"""What every other package may use: errors, notes, arguments, units, limits, files, arrays and parallel work."""
