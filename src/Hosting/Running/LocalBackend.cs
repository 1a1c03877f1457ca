using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>Runs the rules in this process: one engine, one writer and a journal in SQLite.</summary>
internal sealed class LocalBackend(ServerOptions options, RuleSet rules, ILogger log) : IBackend
{
    private Ledger? _ledger;
    private Writer? _writer;

    public Schema Schema => Ledger.Live.Schema;

    public string? Trouble => _ledger?.Trouble;

    public bool IsRunning => _writer is { Ended.IsCompleted: false };

    public string Identity => Ledger.Identity;

    /// <summary>It fails if the journal can no longer be read.</summary>
    public Task Ended => Writer.Ended;

    public int QueueCount => _writer?.QueueCount ?? 0;

    public long KnownSequence => _ledger?.Events.Last ?? 0;

    private Ledger Ledger => _ledger ?? throw NotStarted();

    private Writer Writer => _writer ?? throw NotStarted();

    public Task OpenAsync(IReadOnlyList<string> readers, CancellationToken cancellation)
    {
        try
        {
            _ledger = new(options, rules, readers, log);
        }
        catch (Exception fault) when (fault is SqliteException or InvalidDataException or EndOfStreamException)
        {
            throw new IOException($"The journal in '{options.Data}' cannot be opened: {fault.Message}", fault);
        }

        _writer = new(_ledger, options.QueueLength);
        return Task.CompletedTask;
    }

    public Task<Receipt> SubmitAsync(Func<Schema, Batch[]> read)
    {
        var schema = Schema;
        var batches = read(schema);
        return Writer.SubmitAsync(ledger =>
        {
            Receipt? receipt = null;
            foreach (var batch in ReferenceEquals(ledger.Live.Schema, schema) ? batches : read(ledger.Live.Schema))
                receipt = ApplyUnlessUnusable(ledger, batch);
            return receipt ?? new(ledger.Events.Last, Late: 0, Ignored: 0, IsRepeat: false);
        });
    }

    public Task ReplaceAsync(RuleSet next) =>
        Writer.SubmitAsync(
            ledger =>
            {
                ledger.Replace(next);
                return true;
            },
            isAlone: true
        );

    /// <summary>A fault in the reading is its caller's alone, since it has changed nothing.</summary>
    public async Task<T> ReadAsync<T>(Func<LiveTopology, T> read)
    {
        var outcome = await Writer.SubmitAsync(ledger =>
        {
            try
            {
                return Task.FromResult(read(ledger.Live));
            }
            catch (Exception fault)
            {
                return Task.FromException<T>(fault is BadEditException bad ? bad.At("The request") : fault);
            }
        });
        return await outcome;
    }

    public Task<Status> GetStatusAsync() => ReadAsync(live => live.GetStatus());

    public Task<FeatureSlice> ReadFeaturesAsync(FeatureQuery query) => ReadAsync(live => live.ReadFeatures(query));

    public Task<UntypedMatch[]> ReadMatchesAsync(string rule, string? source, string? target) =>
        ReadAsync(live => live.ReadMatches(rule, source, target));

    public Task<Explanation> WhyAsync(string rule, string source, string? target) => ReadAsync(live => live.Why(rule, source, target));

    public ValueTask<long> GetLastSequenceAsync() => new(Ledger.Events.Last);

    public ValueTask<EventPage> ReadEventsAsync(long after, CancellationToken cancellation) => new(Ledger.Events.Read(after));

    public Task WaitForEventsAsync(long after, CancellationToken cancellation) => Ledger.Events.WaitAsync(after, cancellation);

    public ValueTask<long?> GetPlaceAsync(string reader) => new(Ledger.Places[reader]);

    public long KnownPlaceOf(string reader) => _ledger?.Places[reader] ?? 0;

    public void SetPlace(string reader, long sequence) => Ledger.Places[reader] = sequence;

    public Task BackUpAsync(string file) => Task.Run(() => Ledger.Events.CopyTo(file));

    public async ValueTask DisposeAsync()
    {
        if (_writer is null)
            return;

        _writer.Close();
        await _writer.Ended.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Exchange(ref _ledger, null)?.Dispose();
    }

    private static RequestRefusedException NotStarted() => new("The server is not running.", status: 503);

    private static Receipt? ApplyUnlessUnusable(Ledger ledger, Batch batch)
    {
        try
        {
            return ledger.Apply(batch);
        }
        catch (RequestRefusedException refusal) when (refusal.Status < 429 && batch.OnRefused is not null)
        {
            batch.OnRefused(refusal.Message);
            return null;
        }
    }
}
