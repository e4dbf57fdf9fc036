"""The questions that a user can ask of a model, with one folder for each."""
