from fairtt.curriculum.engines.anneal import anneal
from fairtt.kernels import compiler
from tests.subjects import compile_engine


def test_the_hot_loop_neither_allocates_nor_counts_references():
    compile_engine("plain")
    # `inspect_llvm` refuses code that came from the cache, which holds this module too.
    library = next(iter(anneal.dispatcher.overloads.values())).library
    functions = str(library._get_module_for_linking()).split("\ndefine ")
    loop = next(
        body
        for body in functions
        if "@_ZN6fairtt10curriculum7engines6anneal6anneal" in body.split("\n")[0]
    )
    assert "ctlz" in loop  # the helpers are inlined
    assert "NRT_" not in loop


def test_an_unwritable_cache_falls_back(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FAIRTT_CACHE", str(tmp_path / "file"))
    folder = compiler.cache_folder.__wrapped__("kernels")
    assert folder.is_dir()
    assert tmp_path not in folder.parents
    folder.rmdir()
