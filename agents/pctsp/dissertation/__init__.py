"""The constructions, improvers and consensus agents of the dissertation on A-Teams for the PCTSP."""
