"""What is reached and what is parted, in a whole chunk of damage states at once."""
