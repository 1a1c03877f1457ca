using TopologyDsl.Rules;

namespace TopologyDsl.Time;

internal enum Phase : byte
{
    /// <summary>The condition holds, but not yet for long enough.</summary>
    Waiting,
    In,

    /// <summary>The condition has failed, but not yet for long enough.</summary>
    Lingering,
}

/// <summary>
/// <c>for</c> and <c>linger</c>: turns the changes of a condition into the changes that users see. Each delay is constant and time
/// never goes back, so timers fall due in the order in which they were set, and a plain queue finds them.
/// </summary>
internal sealed class Delays(long enterDelay, long exitDelay, bool sharedSides, ChangeList changes)
{
    private readonly Dictionary<SlotPair, State> _states = [];
    private readonly Queue<(SlotPair Pair, long Ticket)> _waiting = new(),
        _lingering = new();
    private long _tickets;

    /// <summary>Every pair that has a state, so that those of one feature can be found.</summary>
    public PairTable Table { get; } = new(sharedSides);

    /// <summary>How many pairs users see as matching.</summary>
    public long Count { get; private set; }

    /// <summary>In the order of their timers.</summary>
    public IEnumerable<(SlotPair Pair, Phase Phase, long Since)> States =>
        _states.OrderBy(each => each.Value.Ticket).Select(each => (each.Key, each.Value.Phase, each.Value.Since));

    public bool IsVisible(SlotPair pair) => _states.TryGetValue(pair, out var state) && state.Phase != Phase.Waiting;

    public void Begin(SlotPair pair, long now)
    {
        bool isLingering = _states.ContainsKey(pair);
        Put(pair, isLingering || enterDelay == 0 ? Phase.In : Phase.Waiting, now);
        if (!isLingering && enterDelay == 0)
            changes.Add(pair, now, ExitReason.None);
    }

    /// <summary>A pair that has lost a feature does not linger.</summary>
    public void End(SlotPair pair, long now, ExitReason reason)
    {
        if (!_states.TryGetValue(pair, out var state))
            return;
        if (state.Phase != Phase.Waiting && reason == ExitReason.Changed && exitDelay > 0)
        {
            Put(pair, Phase.Lingering, now);
            return;
        }

        _states.Remove(pair);
        Table.Remove(state.Link);
        if (state.Phase != Phase.Waiting)
        {
            Count--;
            changes.Add(pair, now, reason);
        }
    }

    public void EndAllOf(Side side, int slot, long now, ExitReason reason)
    {
        for (int link; (link = Table.First(side, slot)) != 0;)
            End(Table.PairAt(link), now, reason);
    }

    /// <summary>Fires the timers that are due at or before the time.</summary>
    public void FireUntil(long time)
    {
        while (TryTakeDue(_waiting, enterDelay, time, out var pair, out long due))
        {
            Put(pair, Phase.In, due);
            changes.Add(pair, due, ExitReason.None);
        }

        while (TryTakeDue(_lingering, exitDelay, time, out var pair, out long due))
        {
            Table.Remove(_states[pair].Link);
            _states.Remove(pair);
            Count--;
            changes.Add(pair, due, ExitReason.Changed);
        }
    }

    /// <summary>Timers that were set before the engine had any time run from its first.</summary>
    public void StartClock(long now)
    {
        foreach (var (pair, state) in _states.Where(each => each.Value.Since == FeatureClock.Never).ToList())
            _states[pair] = state with { Since = now };
    }

    public void Put(SlotPair pair, Phase phase, long since)
    {
        bool exists = _states.TryGetValue(pair, out var old);
        Count += (phase != Phase.Waiting ? 1 : 0) - (exists && old.Phase != Phase.Waiting ? 1 : 0);
        _states[pair] = new(phase, since, ++_tickets, exists ? old.Link : Table.Add(pair));
        if (phase != Phase.In)
            (phase == Phase.Waiting ? _waiting : _lingering).Enqueue((pair, _tickets));
    }

    /// <summary>A timer is cancelled by leaving it in the queue with a ticket that its pair no longer holds.</summary>
    private bool TryTakeDue(Queue<(SlotPair Pair, long Ticket)> timers, long delay, long time, out SlotPair pair, out long due)
    {
        for (; timers.TryPeek(out var timer); timers.Dequeue())
        {
            if (!_states.TryGetValue(timer.Pair, out var state) || state.Ticket != timer.Ticket)
                continue;
            (pair, due) = (timer.Pair, state.Since + delay);
            return state.Since != FeatureClock.Never && due <= time && timers.TryDequeue(out _);
        }

        (pair, due) = (default, 0);
        return false;
    }

    private readonly record struct State(Phase Phase, long Since, long Ticket, int Link);
}
