using TopologyDsl.Collections;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>
/// <c>for</c> and <c>linger</c> over any matcher: turns the changes of its condition into the changes that users see. Each delay is
/// constant and time never goes back, so timers fall due in the order in which they were set, and a plain queue finds them.
/// </summary>
internal sealed class Delays(Matcher matcher, long enterDelay, long exitDelay, bool sharedSides) : ITimers, IShownPairs
{
    private readonly Dictionary<SlotPair, State> _states = [];
    private readonly Queue<(SlotPair Pair, long Ticket)> _waiting = new();
    private readonly Queue<(SlotPair Pair, long Ticket)> _lingering = new();

    /// <summary>The waiting pairs, so that those of one feature can be found.</summary>
    private readonly PairTable _unseen = new(sharedSides);

    /// <summary>The pairs that users see as matching.</summary>
    private readonly PairTable _visible = new(sharedSides);

    private long _tickets;

    public long Count { get; private set; }

    public long NextDue => Math.Min(FirstDue(_waiting, enterDelay), FirstDue(_lingering, exitDelay));

    public IEnumerable<TimedMatch> States =>
        _states.OrderBy(each => each.Value.Ticket).Select(each => new TimedMatch(each.Key, each.Value.Phase, each.Value.Since));

    public IEnumerable<SlotPair> All() => _visible.Pairs().Order();

    public void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        int first = partners.Count;
        _visible.PartnersOf(side, slot, partners);
        partners.Items[first..].SortInPlace();
    }

    public bool Contains(SlotPair pair) => _states.TryGetValue(pair, out var state) && state.Phase != Phase.Waiting;

    public void Begin(SlotPair pair, long now, ChangeList changes)
    {
        bool isLingering = _states.ContainsKey(pair);
        Put(pair, isLingering || enterDelay == 0 ? Phase.In : Phase.Waiting, now);
        if (!isLingering && enterDelay == 0)
            changes.Add(pair, now, ExitReason.None);
    }

    /// <summary>A pair that has lost a feature does not linger.</summary>
    public void End(SlotPair pair, long now, ExitReason reason, ChangeList changes)
    {
        if (!_states.TryGetValue(pair, out var state))
            return;
        if (state.Phase != Phase.Waiting && reason == ExitReason.Changed && exitDelay > 0)
        {
            Put(pair, Phase.Lingering, now);
            return;
        }

        _states.Remove(pair);
        TableOf(state.Phase).Remove(state.Link);
        if (state.Phase != Phase.Waiting)
        {
            Count--;
            changes.Add(pair, now, reason);
        }
    }

    public void EndAllOf(Side side, int slot, long now, ExitReason reason, ChangeList changes)
    {
        foreach (var table in (ReadOnlySpan<PairTable>)[_visible, _unseen])
        {
            for (int link; (link = table.First(side, slot)) != 0;)
                End(table.PairAt(link), now, reason, changes);
        }
    }

    public void FireUntil(long time, ChangeList changes)
    {
        for (long due; (due = FirstDue(_waiting, enterDelay)) <= time;)
        {
            var pair = _waiting.Dequeue().Pair;
            Put(pair, Phase.In, due);
            changes.Add(pair, due, ExitReason.None);
        }
        for (long due; (due = FirstDue(_lingering, exitDelay)) <= time;)
        {
            var pair = _lingering.Dequeue().Pair;
            _visible.Remove(_states[pair].Link);
            _states.Remove(pair);
            Count--;
            changes.Add(pair, due, ExitReason.Changed);
        }
    }

    public void StartClock(long now)
    {
        foreach (var (pair, state) in _states.Where(each => each.Value.Since == FeatureClock.Never).ToList())
            _states[pair] = state with { Since = now };
    }

    public void Restore(TimedMatch match)
    {
        if (match.Phase != Phase.Lingering)
            matcher.Restore(match.Pair);
        Put(match.Pair, match.Phase, match.Since);
    }

    private PairTable TableOf(Phase phase) => phase == Phase.Waiting ? _unseen : _visible;

    private void Put(SlotPair pair, Phase phase, long since)
    {
        bool exists = _states.TryGetValue(pair, out var old);
        int link = old.Link;
        if (!exists || TableOf(old.Phase) != TableOf(phase))
        {
            if (exists)
                _unseen.Remove(link);
            link = TableOf(phase).Add(pair);
            Count += phase != Phase.Waiting ? 1 : 0;
        }

        _states[pair] = new(phase, since, ++_tickets, link);
        if (phase != Phase.In)
            (phase == Phase.Waiting ? _waiting : _lingering).Enqueue((pair, _tickets));
    }

    /// <summary>A timer is cancelled by leaving it in the queue with a ticket that its pair no longer holds.</summary>
    private long FirstDue(Queue<(SlotPair Pair, long Ticket)> timers, long delay)
    {
        for (; timers.TryPeek(out var timer); timers.Dequeue())
        {
            if (_states.TryGetValue(timer.Pair, out var state) && state.Ticket == timer.Ticket)
                return state.Since == FeatureClock.Never ? DueTimes.NeverDue : state.Since + delay;
        }
        return DueTimes.NeverDue;
    }

    private readonly record struct State(Phase Phase, long Since, long Ticket, int Link);
}
