"""Where to sample next, and which stations to give up."""
