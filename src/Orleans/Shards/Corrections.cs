using System.Globalization;

namespace TopologyDsl.Orleans;

/// <summary>
/// A replayed journal gives other transitions than were reported if the rules have changed since, or a filter reads something outside.
/// This keeps the net difference, and the next batch reports it, so that enters and exits always add up to the matches.
/// </summary>
internal sealed class Corrections
{
    // Ids are compared as text, since a key may have been retyped. A balance is 1 for an enter that is owed, and -1 for an exit.
    private readonly Dictionary<(string Rule, string Layers, string? Source, string? Target), (Change Change, int Balance)> _owed = [];

    public void Compare(byte[] reported, List<Change> replayed)
    {
        if (TransitionList.Write(replayed).AsSpan().SequenceEqual(reported))
            return;
        foreach (var change in TransitionList.Read(reported))
            Add(change, change.IsEnter ? -1 : 1);
        foreach (var change in replayed)
            Add(change, change.IsEnter ? 1 : -1);
    }

    /// <summary>
    /// Settles what is owed, ahead of a batch's own transitions. A rule that is gone ends without exits, as it does in an engine.
    /// </summary>
    public List<Change> PutBefore(DateTimeOffset? time, List<Change> changes, IReadOnlyList<RuleMark> rules)
    {
        if (_owed.Count == 0)
            return changes;
        var corrections =
            from owed in _owed
            join rule in rules on (owed.Key.Rule, owed.Key.Layers) equals (rule.Name, rule.Layers)
            orderby rule.Place, owed.Value.Balance
            select owed.Value.Change with
            {
                Rule = rule,
                Time = time,
                Reason = owed.Value.Balance > 0 ? ExitReason.None : ExitReason.Changed,
            };
        changes.InsertRange(0, corrections);
        _owed.Clear();
        return changes;
    }

    private void Add(in Change change, int amount)
    {
        var match = (change.Rule.Name, change.Rule.Layers, TextOf(change.Source), TextOf(change.Target));
        if (_owed.GetValueOrDefault(match).Balance + amount is var balance and not 0)
            _owed[match] = (change, balance);
        else
            _owed.Remove(match);
    }

    private static string? TextOf(object? key) => Convert.ToString(key, CultureInfo.InvariantCulture);
}
