from wedmweb.celery import app
from wedmweb.history import store


@app.task(name="history.seal")
def seal_history() -> None:
    store.seal()
