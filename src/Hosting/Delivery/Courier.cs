using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace TopologyDsl.Hosting;

/// <summary>Takes the events to one recipient, in order and at least once. Each has its own, so that a dead one delays no other.</summary>
internal sealed class Courier(IRecipient recipient, IBackend backend, ServerMetrics metrics, ILogger log)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromHours(24);
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(1);

    private readonly KeyValuePair<string, object?> _tag = new("reader", recipient.Label);
    private long _place;
    private bool _isGone;

    public string Label => recipient.Label;

    /// <summary>Why it needs the operator, or null.</summary>
    public string? Trouble { get; private set; }

    public Measurement<long> Lag => new(Math.Max(0, backend.KnownSequence - backend.KnownPlaceOf(recipient.Name)), _tag);

    public async Task RunAsync(CancellationToken stopping)
    {
        bool isWanted = true;
        while (isWanted && !stopping.IsCancellationRequested)
        {
            try
            {
                isWanted = await CarryAsync(stopping);
            }
            catch (Exception fault) when (!stopping.IsCancellationRequested)
            {
                log.Retrying(_place + 1, Label, LookEvery.TotalSeconds, fault.Message);
                await Task.Delay(LookEvery, stopping);
            }
        }
    }

    /// <summary>Carries the next page of events, or waits for one.</summary>
    /// <returns>False if the recipient wants no more.</returns>
    private async Task<bool> CarryAsync(CancellationToken stopping)
    {
        if (await backend.GetPlaceAsync(recipient.Name) is not { } place)
        {
            await Task.Delay(FirstPause, stopping);
            return true;
        }

        _place = place;
        var page = await ReadAsync(stopping);
        if (page.Lines.Count == 0)
            await backend.WaitForEventsAsync(_place, stopping);

        foreach (var line in page.Lines)
        {
            if (!await DeliverAsync(_place + 1, line, stopping))
                return !_isGone;
            backend.SetPlace(recipient.Name, ++_place);
        }
        return true;
    }

    /// <summary>Moves past events that are no longer kept, and reports them.</summary>
    private async Task<EventPage> ReadAsync(CancellationToken stopping)
    {
        var page = await backend.ReadEventsAsync(_place, stopping);
        if (page.First > _place + 1)
        {
            log.Dropped(_place + 1, page.First - 1, Label);
            metrics.Dropped.Add(page.First - 1 - _place, _tag);
            Trouble = $"Events up to {page.First - 1} were dropped before they reached {Label}.";
            backend.SetPlace(recipient.Name, _place = page.First - 1);
        }
        return page;
    }

    /// <returns>False if the event is no longer this courier's to deliver.</returns>
    private async Task<bool> DeliverAsync(long sequence, ReadOnlyMemory<byte> line, CancellationToken stopping)
    {
        for (var pause = FirstPause; ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            TimeSpan wait;
            try
            {
                await recipient.DeliverAsync(sequence, line, stopping);
                return true;
            }
            catch (UndeliveredException refusal) when (refusal.IsGone)
            {
                log.Disabled(Label);
                Trouble = $"Nothing is sent to {Label}, since it answered 410 Gone.";
                _isGone = true;
                return false;
            }
            catch (Exception fault) when (!stopping.IsCancellationRequested)
            {
                wait = pause * (0.75 + Random.Shared.NextDouble() / 2);
                if (fault is UndeliveredException { RetryAfter: { } asked } && asked > wait)
                    wait = asked < LongestRetryAfter ? asked : LongestRetryAfter;
                metrics.Failures.Add(1, _tag);
                log.Retrying(sequence, Label, wait.TotalSeconds, ServerLog.Printable(fault.Message));
            }

            if (!await WaitAsync(wait, sequence, stopping))
                return false;
        }
    }

    /// <summary>It looks at the log meanwhile, so that events which are dropped are reported when that happens.</summary>
    private async Task<bool> WaitAsync(TimeSpan wait, long sequence, CancellationToken stopping)
    {
        bool isKept = true;
        for (var left = wait; left > TimeSpan.Zero; left -= LookEvery)
        {
            await Task.Delay(left < LookEvery ? left : LookEvery, stopping);
            if (await backend.GetPlaceAsync(recipient.Name) is null)
                return false;
            isKept &= (await ReadAsync(stopping)).First == sequence;
        }
        return isKept;
    }
}
