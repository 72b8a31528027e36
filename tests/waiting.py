import time


def until(condition, patience_s=40):
    """The first truthy result. The patience is generous: it bounds a failure and times nothing."""
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result
