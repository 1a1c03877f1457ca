using TopologyDsl.Collections;

namespace TopologyDsl.Matching;

/// <summary>
/// How many matches of earlier rules each feature is part of. Their events wait here until the reading rule's clock has come to them.
/// </summary>
internal sealed class Memberships : IDisposable
{
    private readonly PlannedRule _reader;
    private readonly MembershipPlan[] _plans;
    private readonly int[][] _counts;
    private readonly Buffer<Event> _waiting = new();

    /// <summary>For each tracked point, the place of its latest waiting event, plus one.</summary>
    private int[] _latestOf = [];

    public Memberships(PlannedRule reader, MembershipPlan[] plans)
    {
        _reader = reader;
        _plans = plans;
        _counts = Array.ConvertAll(plans, _ => Array.Empty<int>());
        foreach (var rule in plans.Select(plan => plan.Rule).Distinct())
            rule.Readers = [.. rule.Readers, this];
    }

    public string ReaderName => _reader.Name;

    public bool HasWaiting => _waiting.Count > 0;

    /// <summary>The tracked points that have events waiting.</summary>
    public SlotSet Stirred { get; } = new();

    /// <summary>Takes an event of an earlier rule.</summary>
    public void Note(PlannedRule rule, SlotPair match, long time, int change)
    {
        for (int index = 0; index < _plans.Length; index++)
        {
            if (_plans[index].Rule != rule)
                continue;

            var layer = _reader.StoreOf(_plans[index].Side);
            if (layer == (rule.Subject ?? rule.Source))
                Wait(new(index, match.Source, change, time));
            if (rule.Subject is null && layer == rule.Target)
                Wait(new(index, match.Target, change, time));
        }
        if (_reader.Position >= 0)
            _reader.Context.Agenda.Add(_reader.Position);
    }

    /// <summary>Starts again from the matches that the earlier rules show.</summary>
    public void Recount(Func<PlannedRule, IEnumerable<SlotPair>> matchesOf, Refinement owner)
    {
        Forget();
        Array.ForEach(_counts, Array.Clear);
        foreach (var rule in _plans.Select(plan => plan.Rule).Distinct())
        {
            foreach (var match in matchesOf(rule))
                Note(rule, match, time: 0, change: 1);
        }
        ApplyAll(owner);
    }

    public int BitsOf(SlotPair pair)
    {
        int bits = 0;
        for (int index = 0; index < _plans.Length; index++)
        {
            int slot = pair.On(_plans[index].Side);
            if (slot < _counts[index].Length && _counts[index][slot] > 0)
                bits |= 1 << index;
        }
        return bits;
    }

    public void ApplyAll(Refinement owner)
    {
        foreach (ref var waiting in _waiting.Items)
            Apply(ref waiting, owner);
        Forget();
    }

    public long NextOf(int point)
    {
        long next = DueTimes.NeverDue;
        for (int at = LatestOf(point); at != 0; at = _waiting[at - 1].Earlier)
        {
            if (_waiting[at - 1].Change != 0)
                next = Math.Min(next, _waiting[at - 1].Time);
        }
        return next;
    }

    public void ApplyUntil(int point, long time, Refinement owner)
    {
        for (int at = LatestOf(point); at != 0; at = _waiting[at - 1].Earlier)
        {
            if (_waiting[at - 1].Time <= time)
                Apply(ref _waiting[at - 1], owner);
        }
    }

    public void Dispose()
    {
        foreach (var plan in _plans)
            plan.Rule.Readers = Array.FindAll(plan.Rule.Readers, other => other != this);
    }

    private int LatestOf(int point) => Stirred.Contains(point) ? _latestOf[point] : 0;

    private void Wait(Event waiting)
    {
        if (_plans[waiting.Index].Side == _reader.ClockSide)
        {
            Arrays.Reserve(ref _latestOf, waiting.Slot + 1);
            waiting.Earlier = LatestOf(waiting.Slot);
            _latestOf[waiting.Slot] = _waiting.Count + 1;
            Stirred.Add(waiting.Slot);
        }
        _waiting.Add(waiting);
    }

    private void Apply(ref Event waiting, Refinement owner)
    {
        if (waiting.Change == 0)
            return;

        Arrays.Reserve(ref _counts[waiting.Index], waiting.Slot + 1);
        ref int count = ref _counts[waiting.Index][waiting.Slot];
        if (count > 0 != count + waiting.Change > 0)
            owner.Reconsider(_plans[waiting.Index].Side, waiting.Slot);
        count += waiting.Change;
        waiting.Change = 0;
    }

    private void Forget()
    {
        _waiting.Clear();
        Stirred.Clear();
    }

    /// <param name="Index">Which membership.</param>
    /// <param name="Slot">The feature.</param>
    /// <param name="Change">1 for an enter, -1 for an exit, and 0 once it has been applied.</param>
    /// <param name="Time">That of the event.</param>
    private record struct Event(int Index, int Slot, int Change, long Time)
    {
        public int Earlier { get; set; }
    }
}
