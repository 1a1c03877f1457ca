using System.Text.Json;
using System.Text.Json.Serialization;
using StreamJsonRpc;
using TopologyDsl.Generator.Editing;

namespace TopologyDsl.Cli;

/// <summary>The Language Server Protocol on the standard streams. Each edit brings the whole text, and is read afresh.</summary>
internal sealed class LanguageServer : IDisposable
{
    private const int WholeText = 1;

    private readonly Dictionary<string, RuleDocument> _documents = [];
    private readonly TaskCompletionSource _exited = new();
    private readonly JsonRpc _client;

    public LanguageServer(Terminal terminal)
    {
        var formatter = new SystemTextJsonFormatter
        {
            JsonSerializerOptions = { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull },
        };
        _client = new(new HeaderDelimitedMessageHandler(terminal.Output, terminal.Input, formatter));
        Answer("initialize", _ => Capabilities());
        Answer("textDocument/didOpen", asked => Update(asked, asked.Member("textDocument").Member("text")));
        Answer("textDocument/didChange", asked => Update(asked, asked.Member("contentChanges").EnumerateArray().Last().Member("text")));
        Answer("textDocument/didClose", Close);
        Answer("textDocument/completion", asked => AnswersFor(asked)?.Completions());
        Answer("textDocument/hover", asked => AnswersFor(asked)?.Hover());
        Answer("textDocument/definition", asked => AnswersFor(asked)?.Locations().FirstOrDefault());
        Answer("textDocument/references", asked => AnswersFor(asked)?.Locations());
        Answer("textDocument/rename", asked => AnswersFor(asked)?.Rename());
        Answer("textDocument/codeAction", asked => AnswersFor(asked)?.QuickFixes());
        Answer("textDocument/formatting", asked => AnswersFor(asked)?.Formatting());

        // Clients send these with no parameters, or with empty ones.
        _client.AddLocalRpcMethod("shutdown", (object? _ = null) => (object?)null);
        _client.AddLocalRpcMethod("exit", (object? _ = null) => _exited.TrySetResult());
    }

    public int Execute(CancellationToken interruption)
    {
        // The first look at a file compiles the parser and the binder, which would otherwise hold up the first edit.
        _ = new RuleDocument(
            "Warm.topo",
            "space planar layer a: point { b: number } rule C: a within 1 of a where 1 > 2 rule D: a x"
        ).Problems.Count();
        _client.StartListening();
        Task.WaitAny([_client.Completion, _exited.Task], interruption);
        return CommandLine.Done;
    }

    public void Dispose() => _client.Dispose();

    private static object Capabilities() =>
        new
        {
            capabilities = new
            {
                textDocumentSync = WholeText,
                completionProvider = new { triggerCharacters = (string[])["."] },
                hoverProvider = true,
                definitionProvider = true,
                referencesProvider = true,
                renameProvider = true,
                codeActionProvider = true,
                documentFormattingProvider = true,
            },
            serverInfo = new { name = "topo" },
        };

    private static string UriIn(JsonElement asked) => asked.Member("textDocument").Member("uri").Text() ?? "";

    private void Answer(string method, Func<JsonElement, object?> answer) =>
        _client.AddLocalRpcMethod(
            answer.GetType().GetMethod(nameof(answer.Invoke))!,
            answer,
            new(method) { UseSingleObjectParameterDeserialization = true }
        );

    private DocumentAnswers? AnswersFor(JsonElement asked) =>
        _documents.TryGetValue(UriIn(asked), out var document) ? new(UriIn(asked), document, asked) : null;

    private object? Update(JsonElement asked, JsonElement text)
    {
        _documents[UriIn(asked)] = new(Uri.UnescapeDataString(UriIn(asked)), text.Text() ?? "");
        return Publish(asked, AnswersFor(asked)!.Diagnostics());
    }

    private object? Close(JsonElement asked)
    {
        _documents.Remove(UriIn(asked));
        return Publish(asked, []);
    }

    private object? Publish(JsonElement asked, object[] diagnostics)
    {
        _ = _client.NotifyWithParameterObjectAsync("textDocument/publishDiagnostics", new { uri = UriIn(asked), diagnostics });
        return null;
    }
}
