"""From worlds to weighted sets of candidates, which every method chooses from."""
