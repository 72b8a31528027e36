"""Everything that faces a machine: links, guard, loop, simulator and NC programs."""
