"""What the PCTSP and orienteering share: the rules of a round, their files, and one model."""
