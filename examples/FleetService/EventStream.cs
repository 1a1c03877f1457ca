using System.Globalization;
using System.Text;
using Microsoft.Data.Sqlite;

namespace FleetService;

/// <summary>
/// Server-sent events. Each listener reads the journal at its own pace, so the writer holds nothing for it and never waits.
/// </summary>
internal sealed class EventStream(Journal journal, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(15);

    private volatile Head _head = new(0);

    public void Announce(long lastId)
    {
        var previous = _head;
        if (lastId == previous.LastId)
            return;
        _head = new(lastId);
        previous.Passed.SetResult();
    }

    public async Task SendAsync(HttpContext context)
    {
        long? asked = StartOf(context.Request);
        long sent = asked ?? _head.LastId;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, lifetime.ApplicationStopping);
        (context.Response.ContentType, context.Response.Headers.CacheControl) = ("text/event-stream", "no-store");
        try
        {
            // A listener that is cut off before its first event needs a place to resume from.
            if (asked is null)
                await context.Response.WriteAsync(string.Create(CultureInfo.InvariantCulture, $"id: {sent}\n\n"), ending.Token);
            while (true)
            {
                var head = _head;
                string page = sent < head.LastId ? ReadPage(ref sent) : ":\n\n";
                await context.Response.WriteAsync(page, ending.Token);
                if (sent >= head.LastId)
                {
                    await ((Task)head.Passed.Task.WaitAsync(Heartbeat, ending.Token)).ConfigureAwait(
                        ConfigureAwaitOptions.SuppressThrowing
                    );
                }

                ending.Token.ThrowIfCancellationRequested();
            }
        }
        catch (Exception fault) when (fault is OperationCanceledException || (fault is Refusal && context.Response.HasStarted))
        {
            // A listener that fell behind what is retained learns so when it reconnects.
        }
    }

    private long? StartOf(HttpRequest request)
    {
        string? given = request.Headers["Last-Event-ID"].FirstOrDefault() ?? request.Query["after"].FirstOrDefault();
        long last = _head.LastId;
        if (given is null)
            return null;
        return long.TryParse(given, NumberStyles.None, CultureInfo.InvariantCulture, out long id) && id <= last
            ? id
            : throw new Refusal($"The last event id must be a number from 0 to {last}.");
    }

    private string ReadPage(ref long sent)
    {
        using var database = new SqliteConnection(journal.ConnectionString);
        database.Open();
        using var query = new SqliteCommand("SELECT id, json FROM events WHERE id > $sent AND id <= $last ORDER BY id LIMIT 500", database);
        query.Parameters.AddWithValue("$sent", sent);
        query.Parameters.AddWithValue("$last", _head.LastId);
        using var rows = query.ExecuteReader();
        var page = new StringBuilder();
        while (rows.Read() && rows.GetInt64(0) == sent + 1)
            page.Append(CultureInfo.InvariantCulture, $"id: {++sent}\ndata: {rows.GetString(1)}\n\n");
        return page.Length > 0
            ? page.ToString()
            : throw new Refusal($"The events after {sent} are no longer kept.", StatusCodes.Status410Gone);
    }

    private sealed record Head(long LastId)
    {
        public TaskCompletionSource Passed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
