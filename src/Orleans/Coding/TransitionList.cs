namespace TopologyDsl.Orleans;

/// <summary>A rule by all that gives its matches their meaning. Its place among the declared rules only orders them.</summary>
internal sealed record RuleMark(int Place, string Name, string Layers)
{
    public static RuleMark Of(int place, RuleInfo rule) =>
        new(place, rule.Name, rule.Planned.Subject?.Name ?? $"{rule.Source.Name}\n{rule.Target!.Name}");
}

/// <summary>A transition that has no sequence number yet. One of a single feature has no target.</summary>
internal readonly record struct Change(RuleMark Rule, ExitReason Reason, DateTimeOffset? Time, object Source, object? Target)
{
    public bool IsEnter => Reason == ExitReason.None;
}

/// <summary>What one shard reported for one batch, in the order of its engine.</summary>
internal static class TransitionList
{
    public static byte[] Write(List<Change> changes) =>
        changes.Count == 0
            ? []
            : Bytes.Write(writer =>
            {
                var rules = new Dictionary<RuleMark, int>(ReferenceEqualityComparer.Instance);
                writer.WriteList(changes, change =>
                {
                    // A rule is spelled out where its number first appears.
                    bool isNew = rules.TryAdd(change.Rule, rules.Count);
                    writer.WriteNumber(rules[change.Rule]);
                    if (isNew)
                    {
                        writer.WriteNumber(change.Rule.Place);
                        writer.WriteText(change.Rule.Name);
                        writer.WriteText(change.Rule.Layers);
                    }

                    writer.WriteNumber((int)change.Reason);
                    writer.WriteMoment(change.Time);
                    writer.WriteValue(change.Source);
                    writer.WriteValue(change.Target);
                });
            });

    public static int Count(byte[] bytes) => bytes.Length == 0 ? 0 : (int)Bytes.Read(bytes, reader => reader.ReadNumber());

    public static IEnumerable<Change> Read(byte[] bytes)
    {
        using var reader = Bytes.Open(bytes);
        List<RuleMark> rules = [];
        for (long left = bytes.Length == 0 ? 0 : reader.ReadNumber(); left > 0; left--)
        {
            int rule = (int)reader.ReadNumber();
            if (rule == rules.Count)
                rules.Add(new((int)reader.ReadNumber(), reader.ReadText(), reader.ReadText()));
            yield return new(rules[rule], (ExitReason)reader.ReadNumber(), reader.ReadMoment(), reader.ReadValue()!, reader.ReadValue());
        }
    }

    /// <summary>
    /// By time, then rule, then exits first, then shard. Each shard's own order is kept, so a swept enter stays before its exit.
    /// </summary>
    public static IEnumerable<Change> Merge(IEnumerable<byte[]> shards)
    {
        var heads = new PriorityQueue<IEnumerator<Change>, (long Ticks, int Rule, bool IsEnter, int Shard)>();
        foreach (var (shard, bytes) in shards.Index())
            Advance(Read(bytes).GetEnumerator(), shard);
        while (heads.TryDequeue(out var changes, out var order))
        {
            yield return changes.Current;
            Advance(changes, order.Shard);
        }

        void Advance(IEnumerator<Change> changes, int shard)
        {
            if (changes.MoveNext())
                heads.Enqueue(changes, (changes.Current.Time?.UtcTicks ?? -1, changes.Current.Rule.Place, changes.Current.IsEnter, shard));
        }
    }
}
