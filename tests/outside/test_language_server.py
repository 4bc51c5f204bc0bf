"""Drives `almanac lsp` from pytest-lsp, with the capabilities of real editors.

ALMANAC_CLI names the command line if it is not target/debug/almanac.
"""

import asyncio
import os
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

ROOT = Path(__file__).parents[2]
ALMANAC = os.environ.get("ALMANAC_CLI", str(ROOT / "target/debug/almanac"))
PATIENCE = 30

# The names put characters of one and two UTF-16 units before the places that are asked about.
DOMAIN = """\
(define (domain pond)
  (:types boat jetty)
  (:predicates
    ; Tied *up*, <b>fast</b>.
    (moored ?𝒷 - boat ?j - jetty))
  (:action row
    :parameters (?b - boat ?from ?to - jetty)
    :precondition (moored ?b ?from)
    :effect (and (not (moored ?b ?from)) (moored ?b ?to))))
"""
PROBLEM = """\
(define (problem noon)
  (:domain Pond)
  (:objects 𝓅ip - boat café isle - jetty)
  (:init (moored 𝓅ip café))
  (:goal (moored 𝓅ip isle)))
"""

pytestmark = pytest.mark.asyncio


@pytest_lsp.fixture(
    config=ClientServerConfig(server_command=[ALMANAC, "lsp"]),
    params=["neovim", "visual-studio-code"],
)
async def client(request, lsp_client: LanguageClient):
    capabilities = client_capabilities(request.param)
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def folder(tmp_path):
    """A domain that is found only by its name, beside another one and a second problem."""
    folder = tmp_path / "my café"
    folder.mkdir()
    (folder / "domain.pddl").write_text("(define (domain other))")
    (folder / "boats.pddl").write_text(DOMAIN, encoding="utf-16")
    (folder / "dusk.pddl").write_text(PROBLEM, encoding="utf-8")
    return folder


def units(text):
    return len(text.encode("utf-16-le")) // 2


def position_of(text, offset):
    lines = text[:offset].split("\n")
    return lsp.Position(line=len(lines) - 1, character=units(lines[-1]))


def offset_of(text, position):
    return next(at for at in range(len(text) + 1) if position_of(text, at) == position)


def text_of(text, span):
    return text[offset_of(text, span.start) : offset_of(text, span.end)]


def edited(text, edits):
    for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
        start, end = offset_of(text, edit.range.start), offset_of(text, edit.range.end)
        text = text[:start] + edit.new_text + text[end:]
    return text


@dataclass
class Buffer:
    client: LanguageClient
    uri: str
    text: str
    version: int = 1

    @classmethod
    def open(cls, client, path, text):
        uri = path if isinstance(path, str) else path.as_uri()
        item = lsp.TextDocumentItem(uri=uri, language_id="pddl", version=1, text=text)
        client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        return cls(client, uri, text)

    @property
    def id(self):
        return lsp.TextDocumentIdentifier(self.uri)

    def after(self, words):
        """The arguments of a request about the place just after some words."""
        offset = self.text.index(words) + len(words)
        return {"text_document": self.id, "position": position_of(self.text, offset)}

    def replace(self, old, new):
        start = self.text.index(old)
        span = lsp.Range(position_of(self.text, start), position_of(self.text, start + len(old)))
        self.text, self.version = self.text.replace(old, new, 1), self.version + 1
        document = lsp.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = lsp.TextDocumentContentChangePartial(range=span, text=new)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def close(self):
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.id))

    async def errors(self, count):
        """Waits until so many errors are published."""
        async with asyncio.timeout(PATIENCE):
            while True:
                found = self.client.diagnostics.get(self.uri)
                errors = [it for it in found or [] if it.severity == lsp.DiagnosticSeverity.Error]
                if found is not None and len(errors) == count:
                    return errors
                await asyncio.sleep(0.01)

    async def format(self):
        options = lsp.FormattingOptions(tab_size=2, insert_spaces=True)
        params = lsp.DocumentFormattingParams(self.id, options)
        return edited(self.text, await self.client.text_document_formatting_async(params))


async def test_a_slip_is_reported_at_its_place_and_mended_by_its_quick_fix(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM.replace("\n", "\r\n"))
    await problem.errors(0)
    problem.replace("𝓅ip isle", "𝓅ip isel")
    [error] = await problem.errors(1)
    assert text_of(problem.text, error.range) == "isel"
    params = lsp.CodeActionParams(problem.id, error.range, lsp.CodeActionContext([error]))
    [fix] = await client.text_document_code_action_async(params)
    assert edited(problem.text, fix.edit.changes[problem.uri]) == PROBLEM.replace("\n", "\r\n")
    problem.close()
    await problem.errors(0)


async def test_a_problem_without_a_plan_gets_its_cause_and_a_verified_fix(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM.replace("(moored 𝓅ip café)", ""))
    async with asyncio.timeout(PATIENCE):
        while not any(
            "initial state (" in it.message for it in client.diagnostics.get(problem.uri, [])
        ):
            await asyncio.sleep(0.01)
    [cause] = [it for it in client.diagnostics[problem.uri] if "No plan exists" in it.message]
    assert text_of(problem.text, cause.range) == "(moored 𝓅ip isle)"
    assert "boats.pddl:8: `(row 𝓅ip café isle)` would give that" in cause.message
    params = lsp.CodeActionParams(problem.id, cause.range, lsp.CodeActionContext([cause]))
    fix, *_ = await client.text_document_code_action_async(params)
    assert "(:init (moored 𝓅ip café) )" in edited(problem.text, fix.edit.changes[problem.uri])


async def test_an_open_domain_counts_before_the_one_on_disk(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM)
    await problem.errors(0)
    domain = Buffer.open(client, "untitled:Untitled-1", DOMAIN.replace("moored", "tied"))
    [error] = await problem.errors(1)
    assert "moored" in error.message
    domain.close()
    await problem.errors(0)


async def test_anml_files_are_paired_by_their_names(client):
    path = ROOT / "domains/teatime.garden.pb.anml"
    problem = Buffer.open(client, path, path.read_text(encoding="utf-8"))
    await problem.errors(0)
    params = lsp.DefinitionParams(**problem.after(re.search(r"instance \w", problem.text)[0]))
    [found] = await client.text_document_definition_async(params)
    assert found.uri == path.with_name("teatime.dom.anml").as_uri()


async def test_completion_goes_by_type_and_brings_fields(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM)
    at = problem.after("(:goal (moored 𝓅ip ")
    found = await client.text_document_completion_async(lsp.CompletionParams(**at))
    assert [item.label for item in found.items] == ["café", "isle"]
    help = await client.text_document_signature_help_async(lsp.SignatureHelpParams(**at))
    [signature] = help.signatures
    start, end = signature.parameters[help.active_parameter].label
    assert signature.label.encode("utf-16-le")[2 * start : 2 * end].decode("utf-16-le") == (
        "?j - jetty"
    )

    problem.replace("(:init ", "(:init (moo) ")
    params = lsp.CompletionParams(**problem.after("(moo"))
    [item] = (await client.text_document_completion_async(params)).items
    has_fields = client.capabilities.text_document.completion.completion_item.snippet_support
    expected = "(moored ${1:?𝒷} ${2:?j})" if has_fields else "(moored ?𝒷 ?j)"
    assert expected in edited(problem.text, [item.text_edit])


async def test_a_comment_stays_text_in_a_hover(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM)
    hover = await client.text_document_hover_async(lsp.HoverParams(**problem.after("(moo")))
    code, comment, _ = hover.contents.value.split("\n\n")
    assert code == "```\n(moored ?𝒷 - boat ?j - jetty)\n```"
    assert comment == r"Tied \*up\*, \<b\>fast\</b\>."


async def test_uses_and_renaming_reach_every_problem_of_the_domain(client, folder):
    problem = Buffer.open(client, folder / "noon.pddl", PROBLEM)
    domain, other = (folder / "boats.pddl").as_uri(), (folder / "dusk.pddl").as_uri()
    at = problem.after("(moo")
    [found] = await client.text_document_definition_async(lsp.DefinitionParams(**at))
    assert (found.uri, text_of(DOMAIN, found.range)) == (domain, "moored")
    params = lsp.ReferenceParams(context=lsp.ReferenceContext(include_declaration=False), **at)
    uses = await client.text_document_references_async(params)
    assert [use.uri for use in uses] == [domain] * 3 + [problem.uri] * 2 + [other] * 2
    here = await client.text_document_document_highlight_async(lsp.DocumentHighlightParams(**at))
    assert [text_of(PROBLEM, use.range) for use in here] == ["moored"] * 2

    name = await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**at))
    assert text_of(PROBLEM, name) == "moored"
    edit = await client.text_document_rename_async(lsp.RenameParams(new_name="tied", **at))
    for uri, text in {domain: DOMAIN, problem.uri: PROBLEM, other: PROBLEM}.items():
        assert edited(text, edit.changes[uri]) == text.replace("moored", "tied")
    with pytest.raises(JsonRpcException, match="is taken"):
        params = lsp.RenameParams(new_name="café", **problem.after(" isl"))
        await client.text_document_rename_async(params)


async def test_the_outline_folds_and_colours_follow_the_text(client, folder):
    domain = Buffer.open(client, folder / "boats.pddl", DOMAIN)
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(domain.id))
    assert [symbol.name for symbol in symbols] == ["pond", "boat", "jetty", "moored", "row"]
    folds = await client.text_document_folding_range_async(lsp.FoldingRangeParams(domain.id))
    assert [(fold.start_line, fold.end_line) for fold in folds] == [(0, 8), (2, 4), (5, 8)]

    params = lsp.SemanticTokensParams(domain.id)
    data = (await client.text_document_semantic_tokens_full_async(params)).data
    line, column, words = 0, 0, []
    for down, along, length in zip(data[::5], data[1::5], data[2::5], strict=True):
        line, column = line + down, along if down else column + along
        span = lsp.Range(lsp.Position(line, column), lsp.Position(line, column + length))
        words += [text_of(DOMAIN, span)] if line == 4 else []
    assert words == ["moored", "?𝒷", "-", "boat", "?j", "-", "jetty"]


async def test_formatting_and_indentation_keep_the_line_ends(client, folder):
    tidy = "\ufeff" + DOMAIN.replace("\n", "\r\n")
    domain = Buffer.open(client, folder / "boats.pddl", tidy.replace("  ", "\t "))
    assert await domain.format() == tidy

    domain = Buffer.open(client, folder / "new.pddl", tidy)
    domain.replace("?from)) ", "?from))\r\n")
    options = lsp.FormattingOptions(tab_size=2, insert_spaces=True)
    at = domain.after("?from))\r\n")
    params = lsp.DocumentOnTypeFormattingParams(ch="\n", options=options, **at)
    edits = await client.text_document_on_type_formatting_async(params)
    assert edited(domain.text, edits) == await domain.format() != domain.text

    domain.replace("?to))))", "?to)))")
    with pytest.raises(JsonRpcException, match="must be mended"):
        await domain.format()
