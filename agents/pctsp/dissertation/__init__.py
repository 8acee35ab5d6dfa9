"""The constructions, improvers and consensus agents of the dissertation on A-Teams for the PCTSP.

Each module starts with the algorithm's Portuguese name and its section there. In formulas, p is a penalty,
w a prize and c a cost.
"""
