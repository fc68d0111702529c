"""The parts from which methods are made: cuts, moves, constraints and bounds."""
