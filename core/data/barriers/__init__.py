"""Ground with barriers: a frame in which straight lines are about as long as the ways round."""
