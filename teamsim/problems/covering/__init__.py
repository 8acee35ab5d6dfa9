"""Dominating sets of graphs, and covering codes as the dominating sets of Hamming spaces."""

from teamsim.core.problem import Problem
from teamsim.problems.covering import generator, reader
from teamsim.problems.covering.instance import Covering

PROBLEM = Problem(
    instance_type=Covering,
    summary="Covering: the fewest vertices of a graph, or words of a code, that leave none out of reach",
    recognises=reader.recognises,
    read=reader.read,
    options=("degree",),
    generators={"graph": generator.graph},
    prefixes=reader.PREFIXES,
)
