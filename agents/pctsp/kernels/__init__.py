"""Data structures and moves that several PCTSP agents share.

A tour is held in the form that suits the move:

- `cycle`, a linked list, to insert and remove vertices (`insertion`);
- `route`, an array, to reverse paths (`chains`, `descent`, `kicks`, `repair`);
- `paths`, while it is built edge by edge (`greedy`);
- `matching`, to take over the edges of another tour.
"""
