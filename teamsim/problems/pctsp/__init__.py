"""The prize-collecting travelling salesman problem (Balas, 1989), with TSP and ATSP as special cases."""

from teamsim.core.problem import Problem
from teamsim.problems.pctsp import generators, reader
from teamsim.problems.pctsp.instance import Pctsp

PROBLEM = Problem(
    instance_type=Pctsp,
    summary="Prize-collecting TSP: collect a minimum prize at the least travel cost plus penalties",
    recognises=reader.recognises,
    read=reader.read,
    options=("min_prize", "root", *reader.TABLE_OPTIONS),
    generators={"euclidean": generators.euclidean, "dissertation": generators.dissertation},
)
