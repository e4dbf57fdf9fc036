"""The rules over times to failure of which dynamic gates are made."""
