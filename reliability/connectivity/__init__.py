"""What is reached and what is disconnected, in a whole chunk of damage states at once."""
