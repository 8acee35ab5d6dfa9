"""Methods that serve any problem."""
