using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace TopologyDsl.Hosting;

/// <summary>Sends events to listeners: as server-sent events, or as the JSON lines that exist now.</summary>
internal sealed class EventRoutes(IBackend backend, ServerOptions options, CancellationToken stopping)
{
    private const string Lines = "application/x-ndjson";

    private int _listeners;

    public int Listeners => _listeners;

    public Task GetAsync(HttpContext context) =>
        context.Request.Headers.Accept.ToString().Contains(Lines, StringComparison.OrdinalIgnoreCase)
            ? ListAsync(context)
            : StreamAsync(context, format: null);

    public async Task StreamAsync(HttpContext context, Func<TopologyEvent, string>? format)
    {
        long last = await backend.GetLastSequenceAsync();
        long? asked = StartOf(context.Request, last);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        try
        {
            if (Interlocked.Increment(ref _listeners) > options.MaxListeners)
                throw new RequestRefusedException($"{options.MaxListeners} streams are open, which is the limit.", status: 429);
            await SendAsync(context.Response, asked ?? last, opensWithId: asked is null, format, ending.Token);
        }
        catch (Exception fault)
            when (fault is OperationCanceledException || (fault is RequestRefusedException && context.Response.HasStarted))
        {
            // A listener that fell behind what is kept learns so when it reconnects.
        }
        finally
        {
            Interlocked.Decrement(ref _listeners);
        }
    }

    public async Task<EventPage> ReadAsync(long after, CancellationToken cancellation)
    {
        var page = await backend.ReadEventsAsync(after, cancellation);
        return page.First == after + 1
            ? page
            : throw new RequestRefusedException($"The events after {after} are no longer kept. The oldest is {page.First}.", status: 410);
    }

    private static long? StartOf(HttpRequest request, long last) =>
        Answers.Number(request.Headers["Last-Event-ID"].FirstOrDefault() ?? request.Parameter("after"), "last event id", least: 0, last);

    private static void Write(PipeWriter body, string text) => Encoding.UTF8.GetBytes(text, body);

    private async Task SendAsync(
        HttpResponse response,
        long sent,
        bool opensWithId,
        Func<TopologyEvent, string>? format,
        CancellationToken ending
    )
    {
        var body = response.BodyWriter;
        var page = await ReadAsync(sent, ending);
        response.ContentType = "text/event-stream";
        response.Headers.CacheControl = "no-store";
        response.Headers["X-Accel-Buffering"] = "no";

        // A listener that is cut off before its first event needs a place to resume from.
        if (opensWithId)
            Write(body, $"id: {sent}\n\n");
        while (true)
        {
            if (page.Lines.Count == 0)
                body.Write(":\n\n"u8);
            foreach (var line in page.Lines)
            {
                Write(body, $"id: {++sent}\ndata: ");
                body.Write(format is null ? line.Span : Encoding.UTF8.GetBytes(format(new(line.Span)).ReplaceLineEndings("\ndata: ")));
                body.Write("\n\n"u8);
            }

            await body.FlushAsync(ending);
            await backend.WaitForEventsAsync(sent, ending);
            page = await ReadAsync(sent, ending);
        }
    }

    private async Task ListAsync(HttpContext context)
    {
        var aborted = context.RequestAborted;
        long last = await backend.GetLastSequenceAsync();
        long sent = StartOf(context.Request, last) ?? (await backend.ReadEventsAsync(0, aborted)).First - 1;
        long limit = Answers.Number(context.Request.Parameter("limit"), "limit", least: 1, int.MaxValue) ?? last;
        last = Math.Min(last, sent + limit);
        context.Response.ContentType = Lines;
        while (sent < last && !aborted.IsCancellationRequested)
        {
            foreach (var line in (await ReadAsync(sent, aborted)).Lines.Take((int)Math.Min(last - sent, int.MaxValue)))
            {
                context.Response.BodyWriter.Write(line.Span);
                context.Response.BodyWriter.Write("\n"u8);
                sent++;
            }
            await context.Response.BodyWriter.FlushAsync();
        }
    }
}
