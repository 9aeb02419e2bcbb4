from scnd import fingerprint


def test_a_hash_follows_imports_and_nothing_else(tmp_path, monkeypatch):
    package = tmp_path / "scnd"
    package.mkdir()
    (package / "top.py").write_text("from scnd.used import (\n    thing,\n)\n")
    monkeypatch.setattr(fingerprint, "_ROOT", tmp_path)

    def forget():
        for cached in (fingerprint._source, fingerprint._source_path, fingerprint._imports):
            cached.cache_clear()

    def hash_after_writing(name, text):
        (package / name).write_text(text)
        forget()
        return fingerprint.code_hash("scnd.top")

    first = hash_after_writing("used.py", "thing = 1")
    assert hash_after_writing("unused.py", "other = 1") == first
    assert hash_after_writing("used.py", "thing = 2") != first
    forget()
