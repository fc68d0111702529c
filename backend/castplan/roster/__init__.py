"""A programme's loop: who holds a place, each site's worklist, outcomes, and what came of them."""
