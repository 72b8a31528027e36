"""Inside a loop worker: a runner to each machine, and three threads that serve them all.

A runner only ticks. The keeper does its database work, the publisher its Redis work, and the
dispatcher finds machines that have no runner.
"""
