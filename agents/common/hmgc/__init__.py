"""HMGC, the improvement heuristic by column generation, for any problem whose solutions are sets.

It comes from "Heurística de Melhoria via Geração de Colunas (HMGC)", chapter 5 of a dissertation on covering
codes. In this package, "the chapter" and the section numbers refer to that text.
"""
