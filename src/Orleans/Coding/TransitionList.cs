using System.IO.Compression;
using System.Text;

namespace TopologyDsl.Orleans;

/// <summary>A transition that has no sequence number yet.</summary>
/// <param name="Rule">The rule's name.</param>
/// <param name="Transition">What happened.</param>
/// <param name="Json">The event as a server gives it, from after its sequence number.</param>
internal sealed record Change(string Rule, UntypedTransition Transition, byte[] Json)
{
    /// <summary>Its evaluation's place in the round. It orders changes, and is not stored.</summary>
    public int Evaluation { get; init; }

    /// <summary>Likewise its rule's place among those declared.</summary>
    public int RulePlace { get; init; }

    /// <summary>For one with no details.</summary>
    public static Change Bare(string rule, UntypedTransition transition)
    {
        using var line = new EventLines(lastSequence: 0);
        line.Add(rule, transition);
        return new(rule, transition, JsonOf(line));
    }

    /// <summary>For lines that hold one event.</summary>
    public static byte[] JsonOf(EventLines line) => line.Text.Span[(line.Text.Span.IndexOf((byte)',') + 1)..^1].ToArray();

    public byte[] LineAt(long sequence) =>
        [.. Encoding.ASCII.GetBytes(FormattableString.Invariant($"{{\"sequence\":{sequence},")), .. Json];
}

/// <summary>Changes as an engine reports them, and as they are stored.</summary>
internal static class TransitionList
{
    public static byte[] WriteReported(List<Change> changes) => changes.Count == 0 ? [] : Write(changes, hasOrder: true);

    /// <summary>
    /// By evaluation, time and rule, then exits first, then shard. Each shard's own order is kept, so a swept enter stays before its exit.
    /// </summary>
    public static List<Change> MergeReported(IEnumerable<byte[]> engines) =>
        Merge(engines.Where(bytes => bytes.Length > 0).Select(bytes => Read(bytes, hasOrder: true)));

    /// <inheritdoc cref="MergeReported"/>
    public static List<Change> Merge(IEnumerable<List<Change>> engines)
    {
        List<Change> merged = [];
        var heads = new PriorityQueue<(List<Change> Own, int Next), (int Evaluation, long Ticks, int Rule, bool IsEnter, int Engine)>();
        foreach (var (engine, changes) in engines.Index())
            Offer(changes, next: 0, engine);
        while (heads.TryDequeue(out var head, out var order))
        {
            merged.Add(head.Own[head.Next]);
            Offer(head.Own, head.Next + 1, order.Engine);
        }
        return merged;

        void Offer(List<Change> own, int next, int engine)
        {
            if (next < own.Count && own[next] is var change && change.Transition is var (_, kind, _, time))
            {
                heads.Enqueue(
                    (own, next),
                    (change.Evaluation, time?.UtcTicks ?? -1, change.RulePlace, kind == TransitionKind.Enter, engine)
                );
            }
        }
    }

    /// <summary>Events are much alike, so they shrink to a small share of their length.</summary>
    public static byte[] Pack(List<Change> changes)
    {
        if (changes.Count == 0)
            return [];

        using var packed = new MemoryStream();
        using (var packer = new BrotliStream(packed, CompressionLevel.Fastest))
            packer.Write(Write(changes, hasOrder: false));
        return packed.ToArray();
    }

    public static List<Change> Unpack(byte[] packed)
    {
        if (packed.Length == 0)
            return [];

        using var plain = new MemoryStream();
        using (var unpacker = new BrotliStream(new MemoryStream(packed), CompressionMode.Decompress))
            unpacker.CopyTo(plain);
        return Read(plain.ToArray(), hasOrder: false);
    }

    public static UntypedTransition ReadTransition(SnapshotReader reader)
    {
        var reason = (ExitReason)reader.ReadNumber();
        var time = reader.ReadMoment();
        var kind = reason == ExitReason.None ? TransitionKind.Enter : TransitionKind.Exit;
        return new(new(reader.ReadValue()!, reader.ReadValue()), kind, reason, time);
    }

    private static byte[] Write(List<Change> changes, bool hasOrder) => Bytes.Write(writer => writer.WriteList(changes, change =>
            {
                writer.WriteText(change.Rule);
                writer.WriteNumber((int)change.Transition.Reason);
                writer.WriteMoment(change.Transition.Time);
                writer.WriteValue(change.Transition.Match.Source);
                writer.WriteValue(change.Transition.Match.Target);
                writer.WriteBytes(change.Json);
                if (!hasOrder)
                    return;

                writer.WriteNumber(change.Evaluation + 1);
                writer.WriteNumber(change.RulePlace);
            }));

    private static List<Change> Read(byte[] bytes, bool hasOrder) =>
        Bytes.Read(bytes, reader =>
            reader.ReadList(() =>
                new Change(reader.ReadText(), ReadTransition(reader), reader.ReadBytes())
                {
                    Evaluation = hasOrder ? (int)reader.ReadNumber() - 1 : 0,
                    RulePlace = hasOrder ? (int)reader.ReadNumber() : 0,
                }
            )
        );
}
