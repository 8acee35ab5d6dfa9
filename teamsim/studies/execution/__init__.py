"""Carries out a study's runs, here or on a cluster, and keeps their records."""
