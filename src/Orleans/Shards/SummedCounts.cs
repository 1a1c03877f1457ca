using System.Runtime.InteropServices;
using TopologyDsl.Matching;

namespace TopologyDsl.Orleans;

/// <summary>
/// The rules that count the partitioned layer, in one engine. A shard reports how its counts change, and the hub adds those up.
/// </summary>
internal sealed class SummedCounts
{
    private readonly MatchContext _context;
    private readonly Dictionary<string, Counter> _counters = [];

    /// <summary>What the evaluation in hand has changed. Most changes cancel, as one truck leaves a zone and another comes.</summary>
    private readonly Dictionary<(long Step, Counter Counter, int Slot), (object Key, int Amount)> _changed = [];

    public SummedCounts(LiveTopology live, HostedTopology topology, bool isHub)
    {
        _context = live.Engine.Evaluator.Context;
        foreach (var rule in live.Rules.Select(each => each.Rule).Where(rule => topology.Rules[rule.Name].Role == RuleRole.Summed))
        {
            var counter = new Counter(rule, (CountMatcher)Matchers.Unrefined(rule.Live.Matcher!), rule.Info.SubjectLayer!.Untyped());
            _counters[rule.Name] = counter;
            if (isHub)
                _context.Foreign ??= new(_context);
            else
                counter.Matcher.OnChange = (slot, amount) => Note(counter, slot, amount);
        }
    }

    /// <summary>A shard's own counts, or those that the hub has been told of.</summary>
    public List<CountChange> Totals()
    {
        List<CountChange> totals = [];
        foreach (var (rule, matcher, subjects) in _counters.Values)
        {
            var counts = _context.Foreign is null ? matcher.Own : matcher.Foreign;
            for (int slot = 0; slot < counts.Length; slot++)
            {
                if (counts[slot] != 0)
                    totals.Add(new(CountChange.Total, ForeignCounts.LastStep, rule.Name, subjects.KeyAt(slot), counts[slot]));
            }
        }
        return totals;
    }

    /// <summary>For a shard, after an evaluation.</summary>
    public void TakeChanges(int evaluation, List<CountChange> changes)
    {
        foreach (var ((step, counter, _), (key, amount)) in _changed)
        {
            if (amount != 0)
                changes.Add(new(evaluation, step, counter.Rule.Name, key, amount));
        }
        _changed.Clear();
    }

    /// <summary>For the hub.</summary>
    public void SetTotals(IEnumerable<CountChange> totals)
    {
        foreach (var counter in _counters.Values)
        {
            counter.Matcher.ClearForeign();
            _context.Agenda.Add(counter.Rule.Info.Planned.Position);
        }

        foreach (var (counter, slot, change) in Find(totals))
            counter.Matcher.AddForeign(slot, change.Amount);
    }

    /// <summary>For the hub, between an evaluation's edits and the evaluation.</summary>
    public void Expect(IEnumerable<CountChange> changes)
    {
        foreach (var (counter, slot, change) in Find(changes))
            _context.Foreign!.Add(change.Step, counter.Matcher, counter.Rule.Info.Planned.Position, slot, change.Amount);
    }

    /// <summary>Changes from earlier rules may fit nothing now. A recount follows those.</summary>
    private IEnumerable<(Counter Counter, int Slot, CountChange Change)> Find(IEnumerable<CountChange> changes)
    {
        foreach (var change in changes)
        {
            if (_counters.TryGetValue(change.Rule, out var counter) && counter.Subjects.SlotOf(change.Key) is >= 0 and var slot)
                yield return (counter, slot, change);
        }
    }

    private void Note(Counter counter, int slot, int amount)
    {
        ref var changed = ref CollectionsMarshal.GetValueRefOrAddDefault(_changed, (_context.Step, counter, slot), out bool isKnown);
        changed = (isKnown ? changed.Key : counter.Subjects.KeyAt(slot), changed.Amount + amount);
    }

    private sealed record Counter(Rule Rule, CountMatcher Matcher, UntypedLayer Subjects);
}
