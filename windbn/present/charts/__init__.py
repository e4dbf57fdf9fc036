"""What all pictures share. matplotlib takes long to import, so each module imports it on use."""
