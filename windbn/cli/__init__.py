"""The command line: the process, the list of commands, and the commands that are no study."""
