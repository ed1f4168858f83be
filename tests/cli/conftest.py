import pytest

from jobprp_milp.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in a new folder, expects its status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        with pytest.raises(SystemExit) as stop:
            main(words)
        output = capsys.readouterr()
        assert stop.value.code == status, output
        return output

    return run
