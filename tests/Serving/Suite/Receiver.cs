using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using StandardWebhooks;

namespace TopologyDsl.Tests.Serving;

/// <summary>
/// A webhook's endpoint. It checks each signature with the standard's library, and drops repeats by their ids as receivers do.
/// </summary>
internal sealed class Receiver : IAsyncDisposable
{
    public const string Secret = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";

    private readonly HashSet<string> _ids = [];
    private LoopbackApp _app = null!;
    private int _attempts;

    public Uri Url => new(_app.Http.BaseAddress!, "/hook/t0ken");

    /// <summary>It gets the number of the attempt, from 1, and may set another status than 200.</summary>
    public Action<int, HttpResponse> Answer { get; set; } = (_, _) => { };

    public ConcurrentQueue<JsonElement> Bodies { get; } = [];

    public JsonElement[] Events => [.. Bodies.Select(body => body.GetProperty("data"))];

    public int Attempts => _attempts;

    public static async Task<Receiver> StartAsync()
    {
        var receiver = new Receiver();
        receiver._app = await LoopbackApp.StartAsync(builder => builder.Logging.ClearProviders(), app => app.Run(receiver.TakeAsync));
        return receiver;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task TakeAsync(HttpContext context)
    {
        using var reader = new StreamReader(context.Request.Body);
        string body = await reader.ReadToEndAsync();
        new StandardWebhook(Secret).Verify(body, context.Request.Headers);
        Answer(Interlocked.Increment(ref _attempts), context.Response);
        lock (_ids)
        {
            if (context.Response.StatusCode == 200 && _ids.Add(context.Request.Headers["webhook-id"]!))
                Bodies.Enqueue(JsonElement.Parse(body));
        }
    }
}
