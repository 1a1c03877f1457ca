using System.Threading.Channels;

namespace FleetService;

/// <summary>The engine's one caller. Requests that arrive together share a commit, and none is answered before it.</summary>
internal sealed class Writer : BackgroundService
{
    private const int MostPerCommit = 64;

    private readonly Channel<Job> _queue;
    private readonly Ledger _ledger;
    private readonly Journal _journal;
    private readonly EventStream _events;

    public Writer(Settings settings, Ledger ledger, Journal journal, EventStream events)
    {
        (_ledger, _journal, _events) = (ledger, journal, events);
        _queue = Channel.CreateBounded<Job>(new BoundedChannelOptions(settings.QueueLength) { SingleReader = true });
        ledger.Recover();
        events.Announce(journal.LastEventId);
    }

    public bool HasFailed { get; private set; }

    public bool IsOpen { get; private set; } = true;

    public async Task<T> SubmitAsync<T>(Func<Ledger, T> work)
        where T : notnull
    {
        var job = new Job(ledger => work(ledger));
        if (_queue.Writer.TryWrite(job))
            return (T)await job.Answer.Task;
        throw IsOpen ? new Refusal("The queue is full. Send the request again shortly.", StatusCodes.Status429TooManyRequests) : Stopping();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var stopping = stoppingToken.Register(Close);
        List<Job> group = [];
        try
        {
            while (await _queue.Reader.WaitToReadAsync(CancellationToken.None))
            {
                while (group.Count < MostPerCommit && _queue.Reader.TryRead(out var job))
                    group.Add(job);
                Commit(group);
                group.Clear();
            }

            Commit([
                new(ledger =>
                {
                    ledger.TakeSnapshot();
                    return true;
                }),
            ]);
        }
        catch
        {
            // The engine may now be ahead of the journal. The host stops, and a restart goes back to what was acknowledged.
            HasFailed = true;
            Close();
            while (_queue.Reader.TryRead(out var job))
                group.Add(job);
            group.ForEach(job => job.Answer.TrySetException(Stopping()));
            throw;
        }
    }

    private static Refusal Stopping() => new("The service is stopping.", StatusCodes.Status503ServiceUnavailable);

    private void Close()
    {
        IsOpen = false;
        _queue.Writer.TryComplete();
    }

    private void Commit(List<Job> group)
    {
        _journal.Begin();
        var outcomes = group.ConvertAll(Try);
        _journal.Commit();
        _events.Announce(_journal.LastEventId);
        foreach (var (job, outcome) in group.Zip(outcomes))
        {
            if (outcome is Refusal refusal)
                job.Answer.SetException(refusal);
            else
                job.Answer.SetResult(outcome);
        }
    }

    private object Try(Job job)
    {
        try
        {
            return job.Work(_ledger);
        }
        catch (Refusal refusal)
        {
            return refusal;
        }
    }

    private sealed record Job(Func<Ledger, object> Work)
    {
        public TaskCompletionSource<object> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
