import pytest

from beatforge.pipeline.training.learner import Learner


@pytest.fixture
def steps(monkeypatch):
    """Counts training steps, and crashes at step `limit`."""

    class Steps:
        count, limit = 0, None

        class Crash(BaseException):
            pass

    original = Learner.training_step

    def counted(self, batch):
        if Steps.count == Steps.limit:
            Steps.limit = None
            raise Steps.Crash
        Steps.count += 1
        return original(self, batch)

    monkeypatch.setattr(Learner, "training_step", counted)
    return Steps
