"""Linear and integer programming on HiGHS, in slices of counted work. It knows no problem."""
