"""Questions asked of a model, one public function each."""
